import { expect, test } from "vitest";
import { uploadedFile } from "./uploaded-file.js";

test("an upload is a plain File, which the platform takes wherever it takes one", async () => {
  const bytes = new TextEncoder().encode("-one-");
  const file = uploadedFile(bytes.subarray(1, 4), "a.txt", "text/plain");
  bytes.fill(0);
  expect([Object.getPrototypeOf(file), file.constructor]).toEqual([File.prototype, File]);
  expect([file.name, file.type, file.size]).toEqual(["a.txt", "text/plain", 3]);
  const form = new FormData();
  form.append("file", file);
  const sent = (await new Response(form).formData()).get("file");
  const copies = [file, sent, file.slice(), structuredClone(file), new Blob([file])];
  expect(await Promise.all(copies.map((copy) => copy.text()))).toEqual(Array(5).fill("one"));
  expect(sent.name).toBe("a.txt");
});
