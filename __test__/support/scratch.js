'use strict'
// A temporary folder for one test.

const fs = require('node:fs')
const os = require('node:os')
const path = require('node:path')

/** A new folder that is removed when the test `t` ends. */
function scratchFolder(t) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
  t.after(() => fs.rmSync(folder, { recursive: true, force: true }))
  return folder
}

module.exports = { scratchFolder }
