'use strict'
// The peer of `migrate --table`: reads each row once, and writes back values as long as tokens, with no checks.

const { connect } = require('../__test__/databases/command/engines.js')

const BATCH = 1000
const INDEX = 'i'.repeat(22)
const padded = (text) => text.padEnd(64 + Math.ceil((4 * text.length) / 3), '=')

/** For each driver, a function that reads after an id and one that updates a batch. */
const DRIVERS = {
  postgres: (client) => [
    async (after) => (await client.query({ text: page('$1'), values: [after], rowMode: 'array' })).rows,
    (rows) =>
      client.query(
        `UPDATE users SET email = v.email, ssn = v.ssn, email_index = v.index
        FROM unnest($1::bigint[], $2::text[], $3::text[], $4::text[]) v (id, email, ssn, index)
        WHERE users.id = v.id AND users.id BETWEEN $5 AND $6`,
        [...rows[0].map((_, i) => rows.map((row) => row[i])), rows[0][0], rows.at(-1)[0]],
      ),
  ],
  mariadb: (client) => [
    async (after) => (await client.execute(page('CAST(? AS SIGNED)'), [after]))[0],
    (rows) =>
      client.execute(
        `UPDATE JSON_TABLE(?, '$[*]' COLUMNS (id BIGINT PATH '$[0]', email TEXT PATH '$[1]', ssn TEXT PATH '$[2]',
          hash TEXT PATH '$[3]')) v STRAIGHT_JOIN users u ON u.id = v.id
        SET u.email = v.email, u.ssn = v.ssn, u.email_index = v.hash`,
        [JSON.stringify(rows)],
      ),
  ],
  sqlite(client) {
    const select = client.prepare(page('?')).raw()
    const update = client.prepare('UPDATE users SET email = ?, ssn = ?, email_index = ? WHERE id = ?')
    const updateAll = (rows) => rows.forEach(([id, email, ssn, index]) => update.run(email, ssn, index, id))
    return [(after) => select.all(after), client.transaction(updateAll)]
  },
}

function page(after) {
  return `SELECT id, email, ssn, email_index FROM users WHERE id > ${after} ORDER BY id LIMIT ${BATCH}`
}

async function main(url) {
  const engine = { p: 'postgres', m: 'mariadb', f: 'sqlite' }[url[0]]
  const { client, close } = await connect(engine, url)
  const [read, update] = DRIVERS[engine](client)
  for (let rows = await read(-1); rows.length > 0; rows = await read(rows.at(-1)[0]))
    await update(rows.map(([id, email, ssn]) => [id, padded(email), padded(ssn), INDEX]))
  await close()
}

main(process.env.DATABASE_URL)
