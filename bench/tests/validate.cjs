'use strict';
// usage: node validate.cjs VALIDATOR FILE...
// Prints a line for each file, with the codes of the errors that Khronos's validator finds in it.
const fs = require('node:fs/promises');
const path = require('node:path');

async function main() {
  const [folder, ...files] = process.argv.slice(2);
  const validator = require(folder);
  const read = async name => new Uint8Array(await fs.readFile(name));
  for (const file of files) {
    const report = await validator.validateBytes(await read(file), {
      maxIssues: 0,
      externalResourceFunction: uri => read(path.resolve(path.dirname(file), decodeURIComponent(uri))),
    });
    const errors = report.issues.messages.filter(message => message.severity === 0);
    process.stdout.write(`${[...new Set(errors.map(message => message.code))].join(' ')}\n`);
  }
}

main();
