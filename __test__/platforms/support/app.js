'use strict'
// A user's project, with polycipher installed from its tarball.

const { execFileSync } = require('node:child_process')
const fs = require('node:fs')
const { createRequire } = require('node:module')
const path = require('node:path')
const { ROOT } = require('../../support/node.js')
const { scratchFolder } = require('../../support/scratch.js')

/** This folder is a package of its own, so plain `require` does not know the project by name. */
const fromRoot = createRequire(path.join(ROOT, 'package.json'))

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: 'pipe' })

/** Starts from a copy of `fixtures/<fixture>`. With `prepare`, packing builds `dist/` again. */
function newApp(t, { fixture, prepare = false }) {
  const app = scratchFolder(t)
  if (fixture) fs.cpSync(path.join(__dirname, '..', 'fixtures', fixture), app, { recursive: true })
  fs.writeFileSync(path.join(app, 'package.json'), '{}')
  npm(ROOT, 'pack', `--ignore-scripts=${!prepare}`, '--pack-destination', app)
  npm(app, 'install', '--no-audit', `./${fs.readdirSync(app).find((name) => name.endsWith('.tgz'))}`)
  return app
}

module.exports = { fromRoot, newApp }
