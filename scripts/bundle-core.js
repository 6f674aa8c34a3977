'use strict'
// Joins the compiled modules that `Encryptor` needs into dist/core.js, because Node takes longer to find and open
// a small file than to run it. Each leaves a stub in its place, so that there is still one copy of it.

const fs = require('node:fs')
const path = require('node:path')
const esbuild = require('esbuild')

const DIST = path.join(__dirname, '..', 'dist')

/** The loader finds the binary by its own place. */
const LEFT_OUT = /\/(native|errors)\.js$/

const leaveOut = {
  name: 'leave out',
  setup(build) {
    build.onResolve({ filter: LEFT_OUT }, ({ resolveDir, path: file }) => ({
      path: `./${inDist(path.join(resolveDir, file))}`,
      external: true,
    }))
  },
}

const inDist = (file, from = DIST) => path.relative(from, file).replaceAll('\\', '/')

async function main() {
  const options = { absWorkingDir: DIST, bundle: true, platform: 'node', plugins: [leaveOut] }
  const entryPoints = ['laravel/encryptor/encryptor.js']
  const { metafile } = await esbuild.build({ ...options, entryPoints, metafile: true, write: false })
  const modules = Object.keys(metafile.inputs)

  const contents = modules.map((name) => `exports['${name}'] = () => require('./${name}')`).join('\n')
  await esbuild.build({ ...options, stdin: { contents, resolveDir: DIST }, outfile: 'core.js' })
  for (const name of modules) {
    const file = path.join(DIST, name)
    const core = inDist(path.join(DIST, 'core.js'), path.dirname(file))
    fs.writeFileSync(file, `'use strict'\nmodule.exports = require('./${core}')['${name}']()\n`)
  }
}

main()
