'use strict'
// A real Prisma client with one model, for prisma-field-encryption to extend.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { PrismaPg } = require('@prisma/adapter-pg')
const { scratchFolder } = require('../../support/scratch.js')
const { PACKAGE, spawned } = require('./harness.js')

/**
 * Each field is `[name, type, attribute, annotation]`. Prisma 7 no longer gives the library the description
 * of the model that it needs, so that is made here, for its `dmmf` option.
 */
async function prismaClient(t, connectionString, fields) {
  const cwd = scratchFolder(t)
  const modules = path.join(PACKAGE, 'node_modules')
  fs.symlinkSync(modules, path.join(cwd, 'node_modules'))
  const blocks = [
    'generator client {\nprovider = "prisma-client-js"\noutput = "./client"',
    'datasource db {\nprovider = "postgresql"',
    `model User {\n${fields.map((field) => field.slice(0, 3).join(' ')).join('\n')}`,
  ]
  fs.writeFileSync(path.join(cwd, 'schema.prisma'), blocks.map((block) => `${block}\n}\n`).join(''))
  // These keep it from downloading an engine, and from reporting home.
  const env = { ...process.env, CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: '/bin/true' }
  const { status, stderr } = await spawned(path.join(modules, '.bin', 'prisma'), ['generate'], { cwd, env })
  assert.equal(status, 0, stderr)

  const { PrismaClient } = require(path.join(cwd, 'client'))
  const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString }) })
  t.after(() => prisma.$disconnect())
  const described = fields.map(([name, type, attribute, documentation]) => ({
    name,
    type: type.replace('?', ''),
    isList: false,
    isId: attribute === '@id',
    isUnique: attribute === '@unique',
    documentation,
  }))
  return { prisma, dmmf: { datamodel: { models: [{ name: 'User', fields: described }] } } }
}

module.exports = { prismaClient }
