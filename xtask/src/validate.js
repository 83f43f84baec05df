// Fails on any error or warning that Khronos's validator finds in the file named on the command line.

/** @typedef {{numErrors: number, numWarnings: number, messages: object[]}} Issues */

/**
 * @param {{issues: Issues}} report
 * @returns {void}
 */
function judge({ issues }) {
  console.log(`glTF validator: ${issues.numErrors} errors, ${issues.numWarnings} warnings`);
  if (issues.numErrors + issues.numWarnings > 0) {
    console.log(issues.messages);
    process.exitCode = 1;
  }
}

/** @type {Uint8Array} */
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes, { maxIssues: 20 }).then(judge);
