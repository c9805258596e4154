import { readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'

const NAMED =
  /^(?:export )?(?:declare )?(?:abstract )?(?:class|interface|type|function|const) (\w+)/
const FROM = /^(import|export) (?:type )?\{(.*)\} from '(\..*)\.js';$/

/** The top-level statements of a declaration file, without comments. tsc starts each at column 0. */
function statementsOf(file) {
  const text = readFileSync(file, 'utf8').replace(/^ *\/\*\*[^]*?\*\/\n/gm, '')
  return text.split(/\n(?=[a-z])/).map((statement) => statement.trim())
}

/** The names that a file takes from other files, each with its file and its name there. */
function borrowedBy(file) {
  return statementsOf(file).flatMap((statement) => {
    const [, , names, from] = FROM.exec(statement) ?? []
    return (names?.match(/\w[^,]*/g) ?? []).map((item) => {
      const [name, alias = name] = item
        .trim()
        .replace(/^type /, '')
        .split(' as ')
      return { alias, name, file: join(dirname(file), `${from}.d.ts`) }
    })
  })
}

/** The package's exports and every declaration that they reach, whichever files those stand in. */
export function publicTypes(entry) {
  const declarations = new Set<string>()
  const visited = new Set()
  function visit(file, name) {
    if (visited.has(`${file} ${name}`)) return
    visited.add(`${file} ${name}`)
    const borrowed = borrowedBy(file).find(({ alias }) => alias === name)
    if (borrowed) return visit(borrowed.file, borrowed.name)
    const statements = statementsOf(file)
    const own = statements.filter((statement) => NAMED.exec(statement)?.[1] === name)
    const globals = statements.filter((statement) => statement.startsWith('declare global'))
    for (const statement of own.length > 0 ? [...own, ...globals] : []) {
      declarations.add(statement.replace(/^(export )?(declare )?/, ''))
      for (const [word] of statement.matchAll(/\b[A-Z]\w*|(?<=typeof )\w+/g)) visit(file, word)
    }
  }
  const exported = borrowedBy(entry)
  for (const { file, name } of exported) visit(file, name)
  const names = exported.map(({ alias }) => alias).sort()
  return `exports ${names.join(', ')}\n\n${[...declarations].sort().join('\n\n')}\n`
}
