'use strict'
// The types of polycipher/drizzle and polycipher/typeorm, against the ORMs' own.

const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { ROOT } = require('../support/node.js')
const { scratchFolder } = require('../support/scratch.js')
const { runTsc } = require('../support/type-check.js')

test('columns have their types, under require and import', (t) => {
  const folder = scratchFolder(t)
  fs.mkdirSync(path.join(folder, 'node_modules'))
  for (const name of ['polycipher', 'drizzle-orm', 'typeorm', '@types']) {
    const target = name === 'polycipher' ? ROOT : path.join(ROOT, 'node_modules', name)
    fs.symlinkSync(target, path.join(folder, 'node_modules', name), 'junction')
  }
  fs.copyFileSync(path.join(__dirname, '..', 'types', 'expect.cts'), path.join(folder, 'expect.cts'))
  for (const name of ['drizzle.cts', 'drizzle.mts', 'typeorm.cts', 'typeorm.mts']) {
    fs.copyFileSync(path.join(__dirname, 'types', name.replace(/\..ts$/, '.ts')), path.join(folder, name))
  }
  // Drizzle's declarations name drivers that are not installed.
  const lenient = { skipLibCheck: true, experimentalDecorators: true }
  const compilerOptions = {
    module: 'node16',
    target: 'es2022',
    strict: true,
    noEmit: true,
    types: ['node'],
    ...lenient,
  }
  fs.writeFileSync(path.join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }))
  runTsc(['--project', folder])
})
