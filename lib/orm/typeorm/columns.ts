// Finds the marked columns in a data source's metadata, and binds them to its keys.

import { isDeepStrictEqual } from 'node:util'
import type { EntityMetadata, ValueTransformer } from 'typeorm'
import { failure } from '../../errors.js'
import { isObject } from '../../values/arguments.js'
import { EncryptedColumn, type Keyring } from '../column.js'
import { NO_DEFAULT, NO_KEY, TEXT_ONLY, checkIndexes, checkUniques } from '../constraints.js'
import type { ColumnOptions } from '../options.js'

export type ColumnMetadata = EntityMetadata['columns'][number]

export interface Bound {
  column: EncryptedColumn
  source: ColumnMetadata
  index: ColumnMetadata | undefined
  /** The user's other transformers, which see plain values. */
  transformers: ValueTransformer[]
}

const DECLARED = Symbol.for('polycipher.typeorm.column')

export const boundColumns = new WeakMap<ColumnMetadata, Bound>()
const byEntity = new WeakMap<EntityMetadata, Bound[]>()

export function encryptedIn(entity: EntityMetadata): Bound[] {
  return byEntity.get(entity) ?? []
}

/** What is stored for an entity's value. A missing one is NULL, since the table's own default would be plaintext. */
export function plainOf({ transformers }: Bound, value: unknown): unknown {
  return transformers.reduce((plain, step) => step.to(plain), value) ?? null
}

/** Stands in the entity until a data source has keys for it, and lets no value through. */
export function marker(options: ColumnOptions): ValueTransformer {
  const unbound = (): never => {
    throw failure(
      'POLYCIPHER_UNSUPPORTED',
      'An encrypted column works only with a DataSource that went through withEncryption()',
    )
  }
  return Object.assign({ to: unbound, from: unbound }, { [DECLARED]: options })
}

function optionsOf(transformer: ValueTransformer): ColumnOptions | undefined {
  return (transformer as { [DECLARED]?: ColumnOptions })[DECLARED]
}

/** `save()` compares the stored value and then the entity's with `===`. This gives equal objects one identity. */
function sameIfEqual(): ValueTransformer {
  let last: WeakRef<object> | undefined
  const to = (value: unknown): unknown => {
    if (!isObject(value)) return value
    const before = last?.deref()
    if (isDeepStrictEqual(before, value)) return before
    last = new WeakRef(value)
    return value
  }
  return { to, from: (value) => value }
}

function isText({ type, isArray, entityMetadata }: ColumnMetadata): boolean {
  // A @ViewColumn takes no type.
  if (type === undefined) return entityMetadata.tableType === 'view'
  return !isArray && (type === String || /text|char|clob|^string$/.test(typeof type === 'string' ? type : ''))
}

function hasDefault(column: ColumnMetadata): boolean {
  return (column.default ?? column.asExpression ?? null) !== null || column.isGenerated
}

function bindColumn(source: ColumnMetadata, entity: EntityMetadata, keyring: Keyring): Bound | undefined {
  const transformers = [source.transformer ?? []].flat()
  const position = transformers.findIndex(optionsOf)
  if (position === -1) return undefined
  const options = optionsOf(transformers[position]) as ColumnOptions
  // In an embedded entity, the index is a property of the same one.
  const index = options.index && source.propertyPath.slice(0, -source.propertyName.length) + options.index
  const place = { table: entity.tableName, column: source.databaseName, width: Number(source.length) }
  const column = new EncryptedColumn(keyring, place, { ...options, index })
  if (position !== transformers.length - 1)
    throw column.refusal('encrypted() must be the last of its transformers')
  if (!isText(source)) throw column.refusal(TEXT_ONLY)
  if (hasDefault(source)) throw column.refusal(`${NO_DEFAULT}. Give the property an initial value`)
  if (source.isPrimary || source.referencedColumn) throw column.refusal(NO_KEY)
  const indexColumn = entity.columns.find(({ propertyPath }) => propertyPath === index)
  return { column, source, index: indexColumn, transformers: transformers.slice(0, -1) }
}

function check(entity: EntityMetadata, all: Bound[]): void {
  const columns = new Map(all.map(({ source, column }) => [source.propertyPath, column]))
  checkIndexes(columns, (path) =>
    entity.columns.some((c) => c.propertyPath === path && isText(c) && !hasDefault(c)),
  )
  const uniques = [...entity.uniques, ...entity.indices.filter(({ isUnique }) => isUnique)]
  checkUniques(
    uniques.map((unique) => ({ fields: unique.columns.map(({ propertyPath }) => propertyPath) })),
    columns,
  )
}

/** Gives the columns that it bound. Nothing changes unless all pass, so a refused entity stays closed. */
export function bindEntities(entities: EntityMetadata[], keyring: Keyring): Bound[] {
  // The entities of a single table share their columns.
  const found = new Map<ColumnMetadata, Bound | undefined>()
  const lists = entities.map((entity) => {
    for (const source of entity.columns)
      if (!found.has(source)) found.set(source, bindColumn(source, entity, keyring))
    const all = entity.columns.flatMap((source) => found.get(source) ?? [])
    check(entity, all)
    return all
  })
  for (const { referencedColumn } of found.keys()) {
    const target = referencedColumn && found.get(referencedColumn)
    if (target !== undefined) throw target.column.refusal(NO_KEY)
  }
  entities.forEach((entity, i) => byEntity.set(entity, lists[i]))
  const bound = [...new Set(lists.flat())]
  for (const item of bound) {
    boundColumns.set(item.source, item)
    item.source.transformer = [...item.transformers, sameIfEqual()]
  }
  return bound
}
