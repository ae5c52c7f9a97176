// Prints how many requests a second one client completes, with 32 callers at once. Usage: callers.mjs NAME URL
import { ANSWERS } from "./answers.mjs";
import { browserFields } from "./corpus.mjs";

const [name, url] = process.argv.slice(2);
const headers = Object.fromEntries(browserFields.filter(([field]) => field !== "Host" && field !== "Connection"));

const CLIENTS = {
  async Client() {
    const [{ Request }, { Client }] = [await import("hopwire"), await import("hopwire/node")];
    const client = new Client();
    return () => client.send(new Request({ target: `${url}/`, headers }));
  },
  async undici() {
    const pool = new (await import("undici")).Pool(url);
    return () => pool.request({ method: "GET", path: "/", headers });
  },
};
const send = await CLIENTS[name]();

async function rateOver(seconds) {
  const end = performance.now() + seconds * 1000;
  let done = 0;
  const call = async () => {
    while (performance.now() < end) {
      const { body } = await send();
      if ((await body.text()) !== ANSWERS.small) throw new Error(`${name} read a wrong body.`);
      done++;
    }
  };
  await Promise.all(Array.from({ length: 32 }, call));
  return done / seconds;
}

await rateOver(2);
console.log(await rateOver(2));
process.exit();
