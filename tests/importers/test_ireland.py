async def test_ireland_imports_once_and_survives_export_and_apply(start, shared, tmp_path):
    api, data = (await start()).api, (shared / "ireland.csv.gz").read_bytes()
    assert "68,753 cells" in (await api.upload(data)).body["notes"][0]
    assert (await api.upload(data)).body["changes"] == []
    exported = await api.get("/network")
    assert sum(len(station["cells"]) for station in exported["base_stations"]) == 68_753
    other = await start(exported, db=f"sqlite:///{tmp_path}/other.db")
    assert await other.api.get("/network") == exported
