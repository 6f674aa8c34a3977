// polycipher/prisma: a client extension for encrypted fields.

import { failure } from '../../errors.js'
import { Keyring, type Row } from '../column.js'
import type { Probe } from './filters.js'
import { WRAPPED } from './input.js'
import { type Model, readModels } from './models.js'
import { decryptRows, rewriteArgs } from './queries.js'
import type { Extension, FieldsOf, PrismaEncryptionOptions } from './types.js'

export type { ColumnOptions } from '../options.js'
export type { PrismaEncryptionOptions } from './types.js'

interface Request {
  model?: string
  action: string
  args?: unknown
  /** The relations of a fluent call, each after the word `select`. */
  dataPath: string[]
  transaction?: { kind: string }
}

type Execute = (request: Request) => Promise<unknown>

interface Internals {
  $extends(extension: object): unknown
  _executeRequest?: Execute
  _engineConfig?: { inlineSchema?: string }
}

const WITHOUT_ROWS = ['aggregate', 'count', 'groupBy', 'createMany', 'updateMany', 'deleteMany']

async function runProbe({ model, args, found }: Probe, request: Request, execute: Execute): Promise<void> {
  // A batch is sent whole, so nothing can join it.
  const transaction = request.transaction?.kind === 'itx' ? request.transaction : undefined
  const first = { model: model.name, action: 'findFirst', args, dataPath: [], transaction }
  const plain = { argsMapper: undefined, unpacker: undefined }
  const row = await execute({ ...request, ...plain, ...first })
  if (row !== null) found(row as Row)
}

async function run(request: Request, models: Map<string, Model>, execute: Execute): Promise<unknown> {
  if (request.model === undefined) return execute(request)
  const model = models.get(request.model)
  if (model === undefined)
    throw failure('POLYCIPHER_UNSUPPORTED', `Cannot read the model ${request.model} in the schema`)
  if (!model.isGuarded) return execute(request)
  const probes: Probe[] = []
  const args = request.args && rewriteArgs(request.args, model, request.action, probes)
  for (const probe of probes) await runProbe(probe, request, execute)
  const result = await execute({ ...request, args })
  if (result === null || result === undefined || WITHOUT_ROWS.includes(request.action)) return result
  const relations = request.dataPath.filter((_, i) => i % 2 === 1)
  const last = relations.reduce((from, name) => from.relations.get(name) as Model, model)
  decryptRows(Array.isArray(result) ? result : [result as Row], last)
  return result
}

/**
 * Encrypts the named fields on their way to the database, decrypts them on their way back, and sends look-ups
 * through their indexes.
 *
 * @example
 * const prisma = new PrismaClient({ adapter }).$extends(
 *   encryption({ keys, indexKey, fields: { user: { email: { index: 'emailIndex' }, ssn: true } } }),
 * )
 */
export function encryption<Client, const Fields extends FieldsOf<Client>>(
  options: PrismaEncryptionOptions<Fields>,
): Extension<Client, Fields> {
  const keyring = new Keyring(options, 'encryption()', ['fields'])
  const { fields } = options
  return (client) => {
    const internals = client as Internals
    const { _executeRequest: execute, _engineConfig: config } = internals
    if (typeof execute !== 'function' || typeof config?.inlineSchema !== 'string') {
      throw failure('POLYCIPHER_UNSUPPORTED', 'polycipher/prisma needs a client of Prisma 7')
    }
    const models = readModels(config.inlineSchema, fields, keyring)
    // This step comes after every query extension, so what a later one adds is encrypted too.
    const last = {
      _executeRequest(this: Internals, request: Request): Promise<unknown> {
        return run(request, models, execute.bind(this))
      },
    }
    return internals.$extends({ name: 'polycipher', client: last }) as never
  }
}

/** Prisma types the input of an encrypted field as a string. This passes a value of the field's own `type`. */
export function fieldValue(value: number | bigint | boolean | string | object): string {
  return { [WRAPPED]: value } as never
}
