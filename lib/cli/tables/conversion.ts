// What a row's cells become.

import { badPayload, located } from '../../errors.js'
import { isToken } from '../../field-cipher/crossing.js'
import type { Job } from '../job.js'
import { textOf } from '../json-values.js'
import { LabelledCipher } from '../labelled-cipher.js'
import type { Cell, Change, Column, Row } from './database.js'
import { cellText, rowName } from './ids.js'
import type { Field, Layout } from './layout.js'
import type { Survey } from './survey.js'

export interface CountedChange extends Change {
  changed: number
  indexes: number
}

/** Text such as `pc1.example.org`, which is not even the start of a token. */
const NO_TOKEN = /^pc1\.[\w-]{0,59}[^\w-]/

function holdsToken(cell: Cell): cell is string {
  return isToken(cell) && !NO_TOKEN.test(cell)
}

/** Stands for a token or index that a survey has no need to make. It equals no cell. */
const UNMADE = NaN

export class Conversion {
  /** Values that were as they should be. */
  kept = 0
  readonly #ciphers: LabelledCipher[]

  /** With a `survey`, it reports to that what it finds, and its changes are only for counting. */
  constructor(
    private readonly job: Job,
    private readonly layout: Layout,
    private readonly survey?: Survey,
  ) {
    this.#ciphers = layout.fields.map(({ label }) => new LabelledCipher(job.keyring, label, true))
  }

  changesOf(rows: Row[]): CountedChange[] {
    const { key, written, fields } = this.layout
    const changes: CountedChange[] = []
    for (const row of rows) {
      const change = { row, next: row.slice(key.length, key.length + written.length), changed: 0, indexes: 0 }
      let i = 0
      try {
        for (; i < fields.length; i++) this.#convert(fields[i], this.#ciphers[i], change)
      } catch (error) {
        throw located(error, `${rowName(key, row)}, column "${fields[i].column.name}"`)
      }
      if (change.changed + change.indexes > 0) changes.push(change)
    }
    return changes
  }

  #convert(field: Field, cipher: LabelledCipher, change: CountedChange): void {
    const { row, next } = change
    const { at, column, index } = field
    const [cell, oldIndex] = [next[at], next[at + 1]]
    if (cell !== null && typeof cell !== 'string') {
      const cast = `UPDATE ${this.layout.table.sql} SET ${column.sql} = CAST(${column.sql} AS TEXT);`
      throw badPayload(`The value is a number or bytes, and not text. If text is meant, run: ${cast}`)
    }
    if (index) next[at + 1] = null
    if (cell !== null) {
      if (this.job.operation === 'decrypt') next[at] = this.#decrypt(field, cipher, cell, row)
      else if (holdsToken(cell)) this.#rotate(field, cipher, change, oldIndex)
      else this.#encrypt(field, cipher, change, oldIndex)
      if (next[at] === cell) this.kept++
      else change.changed += this.#checked(column, next[at])
    }
    if (index && next[at + 1] !== oldIndex) change.indexes += this.#checked(index, next[at + 1])
  }

  /** Returns 1, to count it. */
  #checked({ name, isNullable, width }: Column, cell: Cell): number {
    if (cell === null && !isNullable) throw badPayload(`"${name}" would become NULL, which it does not allow`)
    // The survey has seen all but what the app wrote since.
    if (!this.survey && isToken(cell) && cell.length > width)
      throw badPayload(`"${name}" is too narrow for a token of ${cell.length} characters`)
    return 1
  }

  #contextOf(row: Row): string {
    const texts = this.layout.contextAt.map((at) => {
      if (row[at] === null) throw badPayload('A column of the context is NULL')
      return cellText(row[at])
    })
    return this.job.context.fill(texts)
  }

  #encrypt(field: Field, cipher: LabelledCipher, { row, next }: Change, oldIndex: Cell): void {
    const { at, label, index } = field
    const { job, survey } = this
    const plain = survey ? job.migration.read(next[at], label) : job.migration.reread(next[at], label)
    const context = this.#contextOf(row)
    if (plain === null) next[at] = null
    else {
      survey?.willEncrypt(field, cipher.tokenLength(plain))
      next[at] = survey ? UNMADE : cipher.encrypt(plain, context)
      if (index) next[at + 1] = survey && oldIndex === null ? UNMADE : cipher.index(plain)
    }
  }

  #rotate(field: Field, cipher: LabelledCipher, { row, next }: Change, oldIndex: Cell): void {
    const { at, index } = field
    const [token, context] = [next[at] as string, this.#contextOf(row)]
    next[at] = cipher.rotate(token, context)
    this.survey?.hasToken(field, token.length)
    if (!index) return
    next[at + 1] = cipher.index(cipher.decrypt(token, context))
    if (this.survey) this.job.indexCheck.compare(field.column.name, oldIndex, next[at + 1])
  }

  /** Anything but a token was decrypted by an earlier run, or never encrypted. */
  #decrypt(field: Field, cipher: LabelledCipher, cell: string, row: Row): Cell {
    if (!holdsToken(cell)) return cell
    const plain = cipher.decrypt(cell, this.#contextOf(row))
    if (plain === null) return null
    const text = textOf(plain, field.column.name)
    if (!text.isWellFormed()) throw badPayload('The value holds a lone surrogate, which no database stores')
    if (holdsToken(text))
      throw badPayload('The value decrypts to text that a second run would take for a token')
    this.survey?.willDecrypt(field, text, text === plain)
    return text
  }
}
