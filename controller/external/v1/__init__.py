"""Generated from proto/ by `make proto`."""

from controller.external.v1.context_pb2 import *
from controller.external.v1.intents_pb2 import *
from controller.external.v1.observations_pb2 import *
from controller.external.v1.xapp_pb2 import *
