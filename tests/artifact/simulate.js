// Reads a list of simulations from stdin, and writes the list of their results.
import { json } from "node:stream/consumers";
import { runSimulation } from "@cloud-copilot/iam-simulate";

const results = [];
for (const simulation of await json(process.stdin)) {
  const outcome = await runSimulation(simulation, {});
  // A condition on a key that the action does not have would hold for any request.
  const problem = outcome.errors ?? (outcome.result?.ignoredContextKeys?.length && outcome.result.ignoredContextKeys);
  if (problem) throw new Error(JSON.stringify([problem, simulation.request]));
  results.push(outcome.overallResult);
}
console.log(JSON.stringify(results));
