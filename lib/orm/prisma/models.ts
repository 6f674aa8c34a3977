// A schema's models, with the encrypted columns that the user chose.

import { badArgument } from '../../errors.js'
import { describe, isObject } from '../../values/arguments.js'
import { EncryptedColumn, type Keyring } from '../column.js'
import { NO_DEFAULT, NO_KEY, TEXT_ONLY, checkIndexes, checkUniques } from '../constraints.js'
import { type ColumnOptions, toColumnOptions } from '../options.js'
import { type ModelSchema, readSchema } from './schema.js'

export interface Model extends ModelSchema {
  name: string
  columns: Map<string, EncryptedColumn>
  relations: Map<string, Model>
  /** Whether a query on it can reach an encrypted column. */
  isGuarded: boolean
}

const clientName = (model: string): string => model[0].toLowerCase() + model.slice(1)

function addColumns(model: Model, chosen: unknown, keyring: Keyring): void {
  if (!isObject(chosen))
    throw badArgument(`The fields of ${model.name} must be an object, not ${describe(chosen)}`)
  for (const [name, given] of Object.entries(chosen)) {
    const field = model.fields.get(name)
    if (field === undefined) throw badArgument(`The model ${model.name} has no field "${name}"`)
    const options = toColumnOptions(given === true ? {} : (given as ColumnOptions), `${model.name}.${name}`)
    const column = new EncryptedColumn(keyring, { ...field, table: model.table }, options)
    if (field.type !== 'String' || field.isList) throw column.refusal(TEXT_ONLY)
    if (field.hasDefault) throw column.refusal(NO_DEFAULT)
    model.columns.set(name, column)
  }
}

function refuseKeys(model: Model | undefined, fields: string[]): void {
  const column = fields.map((name) => model?.columns.get(name)).find(Boolean)
  if (column !== undefined) throw column.refusal(NO_KEY)
}

function check(model: Model): void {
  for (const [name, field] of model.fields) {
    if (field.isMarked && !model.columns.has(name)) {
      throw badArgument(
        `The schema marks ${model.name}.${name} as @encrypted, but it is not among the fields`,
      )
    }
    refuseKeys(model, field.from)
    refuseKeys(model.relations.get(name), field.to)
  }
  for (const { fields, isId } of model.uniques) if (isId) refuseKeys(model, fields)
  checkIndexes(model.columns, (name) => {
    const field = model.fields.get(name)
    return field?.type === 'String' && !field.isList && !field.hasDefault
  })
  checkUniques(model.uniques, model.columns)
}

/** By model name. */
export function readModels(schema: string, chosen: unknown, keyring: Keyring): Map<string, Model> {
  if (!isObject(chosen))
    throw badArgument('fields must name fields by model, as in { user: { email: true } }')
  const models = new Map<string, Model>()
  for (const [name, model] of readSchema(schema)) {
    models.set(name, { ...model, name, columns: new Map(), relations: new Map(), isGuarded: false })
  }
  const all = [...models.values()]
  for (const [name, fields] of Object.entries(chosen)) {
    const model = models.get(name) ?? all.find((other) => clientName(other.name) === name)
    if (model === undefined) throw badArgument(`The schema has no model "${name}"`)
    addColumns(model, fields, keyring)
  }
  for (const model of all) {
    for (const [name, { type }] of model.fields) {
      if (models.has(type)) model.relations.set(name, models.get(type) as Model)
    }
  }
  all.forEach(check)
  // Prisma has each relation on both of its models.
  const guarded = new Set(all.filter((model) => model.columns.size > 0))
  for (const model of guarded) {
    model.isGuarded = true
    for (const other of model.relations.values()) guarded.add(other)
  }
  return models
}
