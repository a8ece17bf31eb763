# Builds the link as a library, and the example with it. docs/ns3.md explains both.
PROTO := ../../proto
BUILD := ../../build/ns3

NS3_CXXFLAGS ?= -std=c++17
NS3_LIBS ?= $(addprefix -lns3-,lte spectrum propagation mobility internet applications point-to-point network core)

PROTOS := $(wildcard $(PROTO)/ranctl/e2/v1/*.proto)
GENERATED := $(PROTOS:$(PROTO)/%.proto=$(BUILD)/%.pb.cc) $(BUILD)/ranctl/e2/v1/e2.grpc.pb.cc
OBJECTS := $(GENERATED:.cc=.o) $(patsubst %.cc,$(BUILD)/%.o,$(wildcard ranctl-*.cc))

.PHONY: all packages
.DELETE_ON_ERROR:

all: $(BUILD)/example

$(BUILD)/example: $(BUILD)/example.o $(BUILD)/libranctl-ns3.a
	@echo linking $(@F)
	$(CXX) $(LDFLAGS) -o $@ $^ $(NS3_LIBS) $(shell pkg-config --libs grpc++ protobuf)

$(BUILD)/libranctl-ns3.a: $(OBJECTS)
	$(RM) $@
	$(AR) rcs $@ $^

$(BUILD)/%.o: %.cc $(GENERATED)
	@echo compiling $(<F)
	$(CXX) $(NS3_CXXFLAGS) $(CXXFLAGS) -Wall -Wextra -MMD -MP -I$(BUILD) -c -o $@ $<

$(BUILD)/%.pb.o: $(BUILD)/%.pb.cc
	@echo compiling $(<F)
	$(CXX) $(NS3_CXXFLAGS) $(CXXFLAGS) -I$(BUILD) -c -o $@ $<

$(GENERATED) &: $(PROTOS) | packages
	mkdir -p $(BUILD)
	protoc -I$(PROTO) --cpp_out=$(BUILD) $(PROTOS)
	protoc -I$(PROTO) --grpc_out=$(BUILD) --plugin=protoc-gen-grpc=$$(command -v grpc_cpp_plugin) $(PROTO)/ranctl/e2/v1/e2.proto

packages:
	@./check-packages $(CXX) $(NS3_CXXFLAGS) $(CXXFLAGS)

-include $(wildcard $(BUILD)/*.d)
