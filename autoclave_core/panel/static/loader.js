// A widget is one script, which cannot import files. So Python puts the modules' text in SOURCES, and each becomes a blob.
const urls = {};
const urlOf = (name) =>
  (urls[name] ??= URL.createObjectURL(
    new Blob([SOURCES[name].replace(/from "\.\/(\w+\.js)"/g, (_, other) => `from "${urlOf(other)}"`)], {
      type: "text/javascript",
    }),
  ));

export default (await import(urlOf("main.js"))).default;
