// Counts the calls into WebAssembly, to show which head scanner is at work. It must load before hopwire does.

export const simd = { calls: 0 };

WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, parameters) {
    const instance = new Instance(...parameters);
    const { exports } = instance;
    if (exports.run === undefined) return instance;
    const run = (...given) => {
      simd.calls++;
      return exports.run(...given);
    };
    return { exports: { ...exports, run } };
  },
});
