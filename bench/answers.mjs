/** What the servers under load answer with. A body is a string, or a function that gives pieces. */
const piece = Buffer.alloc(200, "x");

export const ANSWERS = {
  small: JSON.stringify({ hello: "world", id: 7 }),
  page: "<li>Café crème, 3 Euro</li>\n".repeat(1167),
  async *pieces() {
    for (let count = 0; count < 10; count++) yield piece;
  },
};
