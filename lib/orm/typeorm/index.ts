// polycipher/typeorm: encrypted columns for entities. It takes TypeORM's classes from the data source, and loads none.

import type { DataSource, ValueTransformer } from 'typeorm'
import { badArgument } from '../../errors.js'
import { Keyring } from '../column.js'
import { around } from '../hooks.js'
import { type ColumnOptions, type EncryptionOptions, toColumnOptions } from '../options.js'
import { type Builder, dataSources, scopeOf } from './builder.js'
import { bindEntities, boundColumns, marker } from './columns.js'
import { Parameters, rewriteSql } from './conditions.js'
import { hookNotFound } from './not-found.js'
import { IN_A_CONDITION, hookSelect } from './selects.js'
import { hookInsert, hookUpdate, hookValues } from './writes.js'

export type { ColumnOptions, EncryptionOptions } from '../options.js'

const hooked = new WeakSet<object>()

function hookCondition(prototype: Builder, name: 'createWhereExpression' | 'createHavingExpression'): void {
  around(
    prototype,
    name,
    (original) =>
      function (this: Builder) {
        const [sql, scope] = [original.call(this), scopeOf(this)]
        return scope === undefined ? sql : rewriteSql(sql, scope, IN_A_CONDITION)
      },
  )
}

/** TypeORM makes builders in many places and has no event for a query, so the hooks go on their classes. */
function hookClasses(dataSource: DataSource): void {
  const select: Builder = Object.getPrototypeOf(dataSource.createQueryBuilder())
  if (hooked.has(select)) return
  hookCondition(Object.getPrototypeOf(select), 'createWhereExpression')
  hookCondition(select, 'createHavingExpression')
  hookSelect(select)
  hookInsert(Object.getPrototypeOf(dataSource.createQueryBuilder().insert()))
  hookUpdate(Object.getPrototypeOf(dataSource.createQueryBuilder().update()))
  hookNotFound(Object.getPrototypeOf(dataSource.manager), select)
  hooked.add(select)
}

/** Not in a transformer, which TypeORM also applies to conditions, and twice to see whether a value changed. */
function hookDriver(driver: DataSource['driver'], parameters: Parameters): void {
  around(driver, 'preparePersistentValue', (original) => (value, metadata) => {
    const bound = boundColumns.get(metadata)
    if (bound === undefined) return original.call(driver, value, metadata)
    return bound.column.encrypt(bound.transformers.reduce((plain, step) => step.to(plain), value) ?? null)
  })
  around(driver, 'prepareHydratedValue', (original) => (stored, metadata) => {
    const bound = boundColumns.get(metadata)
    if (bound === undefined) return original.call(driver, stored, metadata)
    return bound.transformers.reduceRight((plain, step) => step.from(plain), bound.column.decrypt(stored))
  })
  around(
    driver,
    'escapeQueryWithParameters',
    (original) =>
      (sql, given, ...rest) =>
        original.call(driver, sql, parameters.convert(sql, given), ...rest),
  )
}

/**
 * The transformer of an encrypted column.
 *
 * @example
 * class User {
 *   \@Column({ type: 'text', transformer: encrypted({ index: 'emailIndex' }) }) email: string
 *   \@Column({ type: 'varchar', length: 22, nullable: true, unique: true, select: false }) emailIndex: string
 * }
 */
export function encrypted(options: ColumnOptions = {}): ValueTransformer {
  return marker(toColumnOptions(options, 'encrypted()'))
}

/**
 * Gives a data source the keys of its encrypted columns, before or after `initialize()`, and returns it.
 *
 * @example
 * const dataSource = withEncryption(new DataSource({ type: 'postgres', url, entities }), { keys, indexKey })
 */
export function withEncryption<Source extends DataSource>(
  dataSource: Source,
  options: EncryptionOptions,
): Source {
  const keyring = new Keyring(options, 'withEncryption()')
  if (typeof dataSource?.createQueryBuilder !== 'function' || dataSource.driver === undefined) {
    throw badArgument('withEncryption() takes a DataSource')
  }
  if (dataSources.has(dataSource)) throw badArgument('This DataSource has its keys already')
  hookClasses(dataSource)
  const parameters = new Parameters()
  hookDriver(dataSource.driver, parameters)
  dataSources.set(dataSource, parameters)
  const bind = (): void => bindEntities(dataSource.entityMetadatas, keyring).forEach(hookValues)
  around(
    dataSource as unknown as { buildMetadatas(): Promise<void> },
    'buildMetadatas',
    (original) => async () => {
      await original.call(dataSource)
      bind()
    },
  )
  bind()
  return dataSource
}
