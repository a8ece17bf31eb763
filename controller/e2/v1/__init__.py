"""Generated from proto/ by `make proto`."""

from controller.e2.v1.control_pb2 import *
from controller.e2.v1.core_pb2 import *
from controller.e2.v1.e2_pb2 import *
from controller.e2.v1.indications_pb2 import *
from controller.e2.v1.nodes_pb2 import *
from controller.e2.v1.registration_pb2 import *
from controller.e2.v1.secondary_pb2 import *
from controller.e2.v1.sessions_pb2 import *
from controller.e2.v1.types_pb2 import *
