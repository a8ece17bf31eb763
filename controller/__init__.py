"""A RAN controller that explains every decision."""

import os

# gRPC's core otherwise writes a line to standard error for every stream that closes.
os.environ.setdefault("GRPC_VERBOSITY", "ERROR")
