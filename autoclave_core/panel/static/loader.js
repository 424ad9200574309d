// A widget is one script, which cannot import files. So Python fills SOURCES with the modules' text,
// and each becomes a blob.
const SOURCES = {};
const urls = {};

function urlOf(name) {
  if (!urls[name]) {
    const text = SOURCES[name].replace(/from "\.\/(\w+\.js)"/g, (_, other) => `from "${urlOf(other)}"`);
    urls[name] = URL.createObjectURL(new Blob([text], { type: "text/javascript" }));
  }
  return urls[name];
}

export default (await import(urlOf("main.js"))).default;
