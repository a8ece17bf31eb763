// An xApp, built from proto/ alone: it hands each UE to its strongest cell, and counts the handovers.
// Start `ranctl serve`, and then: npm install && node xapp.js [HOST:PORT]

import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const includeDirs = [fileURLToPath(new URL("../../proto", import.meta.url))];
const contract = loadSync("ranctl/xapp/v1/xapp.proto", { includeDirs, longs: Number, enums: String, arrays: true, oneofs: true });
const { XAppService } = grpc.loadPackageDefinition(contract).ranctl.xapp.v1;
const metadata = new grpc.Metadata();
if (process.env.RANCTL_TOKEN) metadata.set("authorization", `Bearer ${process.env.RANCTL_TOKEN}`);
const stream = new XAppService(process.argv[2] ?? "127.0.0.1:36421", grpc.credentials.createInsecure()).connect(metadata);

let settings;
const saved = {};

const hooks = {
  onStart({ settingsJson }) {
    settings = JSON.parse(settingsJson);
    return { subscriptions: [{ measurementReports: { periodMs: 500 } }] };
  },
  onReports({ reports }) {
    const intents = reports.flatMap(({ ueId, serving, neighbours }) => {
      const [best] = neighbours.sort((a, b) => b.rsrpDbm - a.rsrpDbm);
      const gainDb = best ? best.rsrpDbm - serving.rsrpDbm : -Infinity;
      return gainDb > settings.margin_db ? [{ handOver: { ue: ueId, cell: best.cell, reason: `${gainDb} dB stronger` } }] : [];
    });
    return { intents };
  },
  onHandover({ failure }) {
    if (failure !== undefined) return {};
    const count = (saved.handovers ?? 0) + 1;
    console.log(`handovers so far: ${count}`);
    return { intents: [{ save: { name: "handovers", valueJson: JSON.stringify(count) } }] };
  },
};

stream.write({
  hello: {
    name: "strongest_cell",
    description: "Hands each UE to its strongest cell.",
    hooks: ["on_reports", "on_handover"],
    settingsSchemaJson: JSON.stringify({ properties: { margin_db: { type: "number", minimum: 0, default: 3 } } }),
  },
});
for await (const { welcome, changes, call } of stream) {
  if (welcome) console.log("connected");
  for (const [name, json] of Object.entries(changes?.savedJson ?? {})) saved[name] = JSON.parse(json);
  if (call) stream.write({ answer: hooks[call.hook](call[call.hook]) });
}
