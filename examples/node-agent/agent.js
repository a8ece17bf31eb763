// A minimal agent, built from proto/ alone: one UE drives from one cell to another.
// Start `ranctl serve --clock simulated`, and then: npm install && node agent.js [HOST:PORT]

import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const CELLS = { west: "001-01-0000101", east: "001-01-0000201" };
const UE = "00000000000000a7";
const [STEP_MS, STEPS] = [500, 20];
const COMMANDS = ["handoverRequest", "handoverRequestAcknowledge", "rrcReconfiguration", "rrcRelease", "handoverCancel", "ueContextRelease"];

const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const contract = loadSync("ranctl/e2/v1/e2.proto", { includeDirs, longs: Number, enums: String, oneofs: true });
const { E2Service } = grpc.loadPackageDefinition(contract).ranctl.e2.v1;
const stream = new E2Service(process.argv[2] ?? "127.0.0.1:36421", grpc.credentials.createInsecure()).connect();
const frames = stream[Symbol.asyncIterator]();

let serving = "west";
let nowMs;

function answer({ node, ueId, controlRequest, errorIndication, subscriptionRequest }) {
  if (errorIndication) throw new Error(errorIndication.detail);
  if (subscriptionRequest) {
    const { subscriptionId, kind } = subscriptionRequest;
    const refusal = kind === "REPORT_KIND_MEASUREMENTS" ? "" : "this node sends only periodic measurements";
    return [{ node, subscriptionResponse: { subscriptionId, refusal } }];
  }
  if (!controlRequest) return [];
  const { transactionId, command } = controlRequest;
  if (!COMMANDS.includes(command)) return [{ node, ueId, controlFailure: { transactionId, cause: "not supported" } }];
  const replies = [{ node, ueId, controlAcknowledge: { transactionId } }];
  const { targetCell } = controlRequest.rrcReconfiguration ?? controlRequest.rrcRelease ?? {};
  if (targetCell) {
    serving = Object.keys(CELLS).find((name) => CELLS[name] === targetCell);
    replies.push({ node: serving, ueId, ueArrived: { context: { servingCell: targetCell } } });
    console.log(`UE ${ueId} was handed over to ${targetCell}`);
  }
  return replies;
}

/** Sends messages at the present time, and answers the controller until it has no more to say. */
async function exchange(messages) {
  while (messages.length) {
    stream.write({ messages, nowMs });
    messages = [];
    for (let frame = {}; frame.settledMs === undefined; ) {
      frame = (await frames.next()).value;
      messages.push(...(frame.messages ?? []).flatMap(answer));
    }
  }
}

stream.write({ messages: Object.entries(CELLS).map(([node, id]) => ({ node, setupRequest: { cells: [{ id }] } })) });
const { messages: greeting } = (await frames.next()).value;
const replies = greeting.flatMap(answer);
nowMs = greeting[0].setupResponse.nowMs;
await exchange([...replies, { node: serving, ueId: UE, ueUpdate: { context: { servingCell: CELLS.west } } }]);

for (let step = 0; step < STEPS; step++) {
  nowMs += STEP_MS;
  const heard = { west: -80 - step, east: -100 + step };
  const neighbours = Object.keys(CELLS).filter((name) => name !== serving).map((name) => ({ cell: CELLS[name], rsrpDbm: heard[name] }));
  await exchange([{ node: serving, ueId: UE, measurementReport: { servingRsrpDbm: heard[serving], neighbours } }]);
}
stream.end();
while (!(await frames.next()).done);
