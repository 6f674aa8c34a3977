// What describing a table takes in every database.

import type { Cell, Column, Row } from './database.js'

export const INDEX_WIDTH = 22
export const IS_VIEW = 'it is a view, or the like. Name the table that holds the rows'

export function quote(name: string, mark = '"'): string {
  return mark + name.replaceAll(mark, mark + mark) + mark
}

export function triggerWarnings(names: Cell[]): string[] {
  if (names.length === 0) return []
  return [
    `each update fires the table's triggers, which may keep a copy of the plaintext: ${names.join(', ')}`,
  ]
}

/** Takes the name of an index and of one of its columns in each row. An index on an expression is left out. */
export function groupKeys(parts: Row[], columns: Column[]): Map<Cell, Column[]> {
  const keys = new Map<Cell, (Column | undefined)[]>()
  for (const [index, name] of parts)
    keys.set(index, [...(keys.get(index) ?? []), columns.find((column) => column.name === name)])
  return new Map([...keys].filter((entry): entry is [Cell, Column[]] => !entry[1].includes(undefined)))
}
