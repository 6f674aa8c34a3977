'use strict'
// PHP's own serialize and unserialize, both ways.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { PhpEnum, serialize, unserialize } = require('polycipher/php')
const { fc } = require('../support/properties.js')
const { float, phpValue } = require('./support/php-values.js')
const { callEach, fromHex, toHex } = require('./support/php.js')

const php = (name, inputs) =>
  callEach(
    'values.php',
    name,
    inputs.map((input) => [input]),
  )
const writtenByPhp = (samples) =>
  php(
    'serializeRecipe',
    samples.map(({ recipe }) => recipe),
  ).map(fromHex)
const sample = (options) => fc.sample(phpValue(options), 5 * fc.readConfigureGlobal().numRuns)

function assertPhpReadsAs(ours, expected) {
  const respelled = php('respell', ours.map(toHex)).map(fromHex)
  assert.equal(respelled.length, expected.length)
  respelled.forEach((bytes, i) => assert.equal(bytes.toString('latin1'), expected[i].toString('latin1')))
}

test('we read the generated values that PHP wrote', () => {
  const samples = sample({ withAccounts: true })
  const written = writtenByPhp(samples)
  samples.forEach(({ value }, i) => assert.deepEqual(unserialize(written[i]), value))
  const everything = Buffer.concat(written).toString('latin1')
  for (const part of [
    'd:NAN;',
    'd:-INF;',
    'C:11:',
    'E:14:',
    ';r:',
    '\0Shop\\Record\0secret',
    '\0*\0role',
    '"__proto__"',
  ])
    assert.ok(everything.includes(part), `no sample has ${part}`)
})

test('PHP reads the generated values that we wrote', () => {
  const samples = sample({ withAccounts: false })
  assertPhpReadsAs(
    samples.map(({ value }) => serialize(value)),
    writtenByPhp(samples),
  )
})

test('a generated value that we read and wrote back is the same to PHP', () => {
  const written = writtenByPhp(sample({ withAccounts: true }))
  assertPhpReadsAs(
    written.map((bytes) => serialize(unserialize(bytes))),
    written,
  )
})

test('a whole float keeps its value, and goes back as an integer if it is a safe one', () => {
  const numbers = [1, -3, 1e15, -0, 2 ** 53, 1e18]
  const read = writtenByPhp(numbers.map(float)).map((bytes) => unserialize(bytes))
  assert.deepEqual(read, numbers)
  const expected = ['i:1;', 'i:-3;', 'i:1000000000000000;', 'd:-0;', 'd:9007199254740992;', 'd:1.0E+18;']
  assertPhpReadsAs(
    read.map((number) => serialize(number)),
    expected.map((text) => Buffer.from(text)),
  )
})

test('PHP reads a graph of objects, references and cycles that we read and changed', () => {
  const graph = unserialize(fromHex(callEach('values.php', 'serializeGraph', [[]])[0]))
  assert.equal(graph.sameAccount, graph.account)
  assert.equal(graph.sameTags, graph.tags)
  assert.equal(graph.ring.self, graph.ring)
  assert.equal(graph.node.properties.next, graph.node)

  Object.assign(graph.account.properties, {
    role: 'owner',
    secret: 'new own',
    'Shop\\Record::secret': 'new inherited',
  })
  graph.tags.push('added in Node')
  graph.ring.size = 10
  graph.node.properties.label = 'Zoë'
  graph.price.properties[0] = 99.5
  graph.legacy.data = Buffer.of(0xfe, 0x7d)
  graph.plan = new PhpEnum('Shop\\Plan', 'Pro')
  graph.date.properties.date = '2025-01-01 00:00:00.000000'

  // New values in front change the number of every reference behind them.
  const [found] = php('examineGraph', [toHex(serialize({ first: [1, [2]], ...graph }))])
  assert.deepEqual(found, {
    counts: [7, 7],
    sameTags: ['a', 'added in Node', 'added in PHP'],
    ringSize: 11,
    account: ['Ada', 'owner', 'new own', 'new inherited'],
    accountIsShared: true,
    label: 'Zoë',
    nodeIsCycle: true,
    price: [99.5, 'EUR'],
    legacy: 'fe7d',
    plans: ['pro', 'free'],
    date: '2025-01-01T00:00:00+00:00',
  })
})
