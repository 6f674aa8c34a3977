'use strict'
// The declarations, as a TypeScript program sees them.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { test } = require('node:test')
const { entryPoints } = require('./released/names.js')
const { ROOT } = require('./support/node.js')
const { runTsc, typeCheck } = require('./support/type-check.js')

const SAMPLES = path.join(__dirname, 'types')

function countInstantiations(t, sources) {
  const count = Number(/^Instantiations: +(\d+)/m.exec(typeCheck(t, sources, { skipLibCheck: true }))[1])
  t.diagnostic(`${count} instantiations`)
  return count
}

test('the samples in types/ type-check', () => assert.equal(runTsc(['--project', SAMPLES]), ''))

test('entities that refer to each other take under 50,000 instantiations', (t) => {
  const sources = ['cycles.mts', 'entities.cts'].map((name) => [
    name,
    fs.readFileSync(path.join(SAMPLES, name)),
  ])
  assert.ok(countInstantiations(t, Object.fromEntries(sources)) < 50_000)
})

test('so do eight that each refer to all', (t) => {
  const numbers = [0, 1, 2, 3, 4, 5, 6, 7]
  const links = numbers.map((n) => `to${n}: Entity${n}[]`).join('; ')
  const source = `
    import { FieldCipher, type PropPath } from 'polycipher'
    ${numbers.map((n) => `interface Entity${n} { text${n}: string; ${links} }`).join('\n')}
    new FieldCipher<Entity0>({ keys: [], fields: ['to1.to2.to3.to4.to5.to6.text6'] })
    'to1.to2.to3.text3' satisfies PropPath<Entity0>
    // @ts-expect-error
    'to1.to2.to3.text2' satisfies PropPath<Entity0>`
  assert.ok(countInstantiations(t, { 'dense.mts': source }) < 50_000)
})

test('every entry point compiles for es2021 without skipLibCheck', (t) => {
  const source = entryPoints(ROOT)
    .map(([specifier], i) => `import type * as entry${i} from '${specifier}'`)
    .join('\n')
  typeCheck(t, { 'required.cts': source, 'imported.mts': source }, { target: 'es2021', lib: ['es2021'] })
})
