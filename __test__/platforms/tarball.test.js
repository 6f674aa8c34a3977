'use strict'
// A plain `npm pack`, which builds `dist/` again. So this file must run alone.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { ROOT } = require('../support/node.js')
const { newApp } = require('./support/app.js')
const { describeRuntime, runIn } = require('./support/stage.js')

test('a tarball has WebAssembly of the present source, and runs without its binary', (t) => {
  fs.writeFileSync(path.join(ROOT, 'polycipher.wasm'), 'stale')
  const app = newApp(t, { prepare: true })
  const installed = path.join(app, 'node_modules', 'polycipher')
  const node = [process.execPath]
  assert.match(describeRuntime(app, node), / native$/)

  for (const name of fs.readdirSync(installed))
    if (name.endsWith('.node')) fs.rmSync(path.join(installed, name))
  assert.match(describeRuntime(app, node), / wasm$/)
  fs.copyFileSync(path.join(ROOT, 'examples', 'three-classes.js'), path.join(app, 'example.js'))
  assert.match(runIn(app, node, ['example.js']).output, /cookie: dark[^]*visits: 3/)
  assert.match(runIn(app, node, ['node_modules/.bin/polycipher', 'keygen']).output, /^[\w+/]{43}=\n$/)
  assert.match(fs.readFileSync(path.join(installed, 'dist', 'LICENSES.md'), 'utf8'), /@emnapi\/core\n\nMIT/)
})
