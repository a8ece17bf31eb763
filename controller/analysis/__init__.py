"""What reads the engine and changes nothing in it: impact previews, recording and replay."""
