// Submit a job, watch it and fetch its plan, knowing nothing of CoRC but its .proto files.
//
//   npm ci && CORC_TOKEN=$(corc token) node solve.js [HOST:PORT]
import { randomUUID } from "node:crypto";
import { fileURLToPath } from "node:url";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

const protos = fileURLToPath(new URL("../../protos", import.meta.url));
const definition = loadSync("corc/v1/jobs.proto", { includeDirs: [protos], enums: String, longs: Number, defaults: true });
const { JobService } = grpc.loadPackageDefinition(definition).corc.v1;

const client = new JobService(process.argv[2] ?? "127.0.0.1:7441", grpc.credentials.createInsecure());
const metadata = new grpc.Metadata();
if (process.env.CORC_TOKEN) metadata.set("authorization", `Bearer ${process.env.CORC_TOKEN}`);

const call = (method, request) =>
  new Promise((resolve, reject) =>
    client[method](request, metadata, (error, response) => (error ? reject(error) : resolve(response))),
  );

// Two depots, which come first, each with a van. On x and y, a leg takes as long as it is long.
const job = {
  requestId: randomUUID(),
  instance: {
    ids: ["west depot", "east depot", "north", "far north", "east", "far east"],
    depots: 2,
    x: [0, 50, 0, 0, 80, 90],
    y: [0, 0, 10, 20, 0, 0],
    demands: [0, 0, 4, 5, 3, 6],
    windowStarts: [0, 0, 60, 0, 0, 100],
    windowEnds: [Infinity, Infinity, 90, 30, 40, 120],
    fleet: [
      { id: "west van", capacity: 10, count: 1, start: "west depot" },
      { id: "east van", capacity: 10, count: 1, start: "east depot" },
    ],
  },
  method: { timeLimit: 10 },
};

const { jobId } = await call("submit", { job });
for await (const { status } of client.watch({ jobId }, metadata)) {
  console.error(`${status.seconds.toFixed(1)} s  ${status.state}  cost ${status.cost}`);
}
// In pieces, so that a plan of any size passes gRPC's limit on one message.
let distance;
for await (const { status, piece } of client.streamResult({ jobId }, metadata)) {
  distance ??= status.distance;
  for (const { vehicle, start, timetable } of piece?.routes ?? []) {
    console.log(`${vehicle} from ${start}: ${timetable.visits.map((visit) => `${visit.id} at ${visit.start}`).join(", ")}`);
  }
}
console.log(`distance ${distance}`);
client.close();
