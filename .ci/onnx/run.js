#!/usr/bin/env node
// Runs each NAME.onnx in a folder on NAME.input, a row-major matrix of float64,
// and writes its outputs to NAME.json.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as ort from "onnxruntime-web";

ort.env.wasm.numThreads = 1;

const folder = process.argv[2];
for (const file of readdirSync(folder).filter((name) => name.endsWith(".onnx"))) {
  const stem = join(folder, file.slice(0, -".onnx".length));
  console.log(file);
  const session = await ort.InferenceSession.create(readFileSync(`${stem}.onnx`));
  const values = new Float64Array(Uint8Array.from(readFileSync(`${stem}.input`)).buffer);
  const columns = session.inputMetadata[0].shape[1];
  const input = new ort.Tensor("float64", values, [values.length / columns, columns]);
  const outputs = Object.entries(await session.run({ input })).map(([name, tensor]) => [name, Array.from(tensor.data, Number)]);
  writeFileSync(`${stem}.json`, JSON.stringify(Object.fromEntries(outputs)));
  await session.release();
}
