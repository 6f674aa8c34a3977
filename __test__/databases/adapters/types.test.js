'use strict'
// The types of polycipher/prisma, against generated clients. Those of the other adapters need no generator.

const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { ROOT } = require('../../support/node.js')
const { runTsc } = require('../../support/type-check.js')
const { generate } = require('./support/prisma.js')

test("fields are checked against both generators' clients, and results have their types", () => {
  const folder = generate('sqlite')
  for (const file of [
    path.join(__dirname, 'types', 'prisma.mts'),
    path.join(ROOT, '__test__', 'types', 'expect.cts'),
  ]) {
    fs.copyFileSync(file, path.join(folder, path.basename(file)))
  }
  const compilerOptions = {
    module: 'node16',
    target: 'es2022',
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    types: ['node'],
  }
  fs.writeFileSync(
    path.join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: ['prisma.mts'] }),
  )
  runTsc(['--project', folder])
})
