// Random descriptions with data that fits them, for the three laws.
// Text that a client may see and edit is "open…x", and text that it must never see is "hush…x".

const RUNS = Number(process.env.BOXTURTLE_LAW_RUNS ?? 0)
const FIRST_SEED = Number(process.env.BOXTURTLE_LAW_SEED ?? 1)

/** The seeds to try. `npm run test:laws` tries many more. */
export const seeds = (quick) => Array.from({ length: RUNS || quick }, (_, at) => FIRST_SEED + at)

export function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1)
  const next = () => {
    state = (state + 0x6d2b79f5) | 0
    let mixed = Math.imul(state ^ (state >>> 15), state | 1)
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61)
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32
  }
  const upTo = (most) => Math.floor(next() * (most + 1))
  return {
    upTo,
    chance: (share) => next() < share,
    pick: (choices) => choices[upTo(choices.length - 1)],
    some: (least, most, make) => Array.from({ length: least + upTo(most - least) }, make),
  }
}

const ADMIN = '[ box:role "admin" ]'
const PROTECTIONS = {
  none: '',
  unreadable: 'hydra:readable false',
  writeOnly: 'hydra:writeonly true',
  readOnly: 'hydra:writable false',
  adminOnly: `box:allowRead ${ADMIN} ; box:allowWrite ${ADMIN}`,
  adminWrites: `box:allowWrite ${ADMIN}`,
}
const HIDING = ['unreadable', 'writeOnly', 'adminOnly']
const TYPED = {
  integer: ['7', '"007"^^xsd:integer', '-3'],
  decimal: ['1.50', '2.0', '0.1234567890123456789', '10'],
  date: ['"2020-02-29"^^xsd:date', '"1999-12-31"^^xsd:date'],
  boolean: ['true', '"0"^^xsd:boolean'],
}
// prettier-ignore
const ODD_VALUES = [
  '1', '1.0', '2.5e0', 'true', '"1"', '"true"', '""', '" padded "', '"two\\nlines"', '"=1+1"', '"a\\r\\nb"',
  '"2020-01-01"^^xsd:date', '"2020-01-01"', '"x"^^ex:unit', '"Hut"@de', '"Hut"@lb', '"hat"@en-GB',
  '<https://x.example/a>', '"https://x.example/a"', '<https://x.example/é>', '<urn:x:1>', '</people/ann>',
  '9007199254740993', '()', '[]',
]
// prettier-ignore
const UNDECLARED = [
  'ex:extra', 'schema:extra', 'ex:id', 'ex:type', 'ex:self', 'ex:profile', 'rdfs:label', 'hydra:member',
  'hydra:next', '<http://example.org/ns/>',
]

/** A description, and data for it. `describe` takes a function that may change or drop each field. */
export function worldFrom(seed) {
  const random = randomFrom(seed)
  const { chance, pick, some } = random
  const isGuarded = chance(0.6)
  let count = 1

  function makeField(depth, links) {
    const kinds = [
      'text',
      'text',
      'text',
      'untyped',
      'untyped',
      'tagged',
      'iri',
      ...Object.keys(TYPED),
    ]
    const kind = pick([
      ...kinds,
      ...(depth < 2 ? ['nested', 'nested', 'nested', 'nested'] : []),
      ...links,
    ])
    const protections = Object.keys(PROTECTIONS).filter(
      (name) => isGuarded || !name.startsWith('admin'),
    )
    const protection = kind !== 'person' && chance(0.35) ? pick(protections) : 'none'
    return {
      name: `f${count++}`,
      kind,
      many: kind === 'tagged' || chance(0.5),
      protection,
      fields:
        kind === 'nested'
          ? some(1, 3, () => makeField(depth + 1, protection === 'readOnly' ? [] : links))
          : [],
    }
  }
  const classes = {
    Doc: some(2, 6, () => makeField(0, ['person', 'person'])),
    Sub: some(0, 2, () => makeField(0, ['person'])),
    Person: chance(0.15) ? [] : some(1, 4, () => makeField(0, [])),
    Line: some(1, 3, () => makeField(1, ['person'])),
  }
  const hasLines = chance(0.5)

  const declare = (fields, change) =>
    fields
      .flatMap(change)
      .map(({ name, kind, many, protection, fields: inner }) => {
        const values = {
          text: 'sh:datatype xsd:string',
          untyped: '',
          tagged: 'sh:datatype rdf:langString',
          iri: 'sh:nodeKind sh:IRI',
          person: 'sh:class ex:Person ; box:embed true',
          nested: `sh:node [ sh:name "${name}" ; ${declare(inner, change)} ]`,
        }
        const parts = [
          values[kind] ?? `sh:datatype xsd:${kind}`,
          !many && 'sh:maxCount 1',
          PROTECTIONS[protection],
        ]
        return `sh:property [ sh:path ex:${name} ; ${parts.filter(Boolean).join(' ; ')} ] ;`
      })
      .join('\n')
  const rules = isGuarded ? 'box:allowRead box:Anyone ; box:allowWrite box:Anyone ;' : ''
  const describe = (change: any = (field) => field) => `
    ex:Doc box:collection </docs> ; ${rules} ${declare(classes.Doc, change)}
      ${hasLines ? 'sh:property [ sh:path [ sh:inversePath ex:of ] ; box:key "lines" ; sh:class ex:Line ; box:embed true ]' : ''} .
    ex:Sub rdfs:subClassOf ex:Doc ; box:collection </subs> ; ${declare(classes.Sub, change)} .
    ex:Person box:collection </people> ; ${rules} ${declare(classes.Person, change)} .
    ex:Line box:collection </lines> ; ${rules} ${declare(classes.Line, change)}
      sh:property [ sh:path ex:of ; sh:class ex:Doc ; sh:maxCount 1 ] .`

  const editable = []
  const fragments = []

  function makeResource(path, type, fields, more = '') {
    const apart = []
    const own = []
    /** `state` is 'open', 'fixed' where the value is not to be edited, or 'hush'. */
    const text = (state) => {
      const word = `${state}${count++}x`
      if (state === 'open') editable.push(word)
      return `"${word}"`
    }
    const named = (statements, id) => (apart.push(`${id} ${statements} .`), id)
    const fragment = (statements) => {
      const id = `<${path}#n${count++}>`
      own.push(id)
      fragments.push({ path, iri: id.slice(1, -1) })
      return named(statements, id)
    }
    function odd(state, depth) {
      const inner = () =>
        `${chance(0.4) ? 'a ex:Thing ; ' : ''}ex:note ${text(state)} ; ${pick(UNDECLARED)} ${odd(state, depth + 1)}`
      if (depth > 1 || chance(0.6)) return chance(0.3) ? text(state) : pick(ODD_VALUES)
      return pick([
        () => `[ ${inner()} ]`,
        () => fragment(inner()),
        () => `( ${some(1, 3, () => odd(state, depth + 1)).join(' ')} )`,
      ])()
    }
    function valuesOf({ kind, many, protection, fields: inner }, outer) {
      const state =
        outer === 'hush' || HIDING.includes(protection)
          ? 'hush'
          : protection === 'none'
            ? outer
            : 'fixed'
      const isAlike = kind === 'nested' && many && chance(0.3)
      const shared =
        isAlike && inner.filter(({ kind, protection }) => kind === 'text' && protection === 'none')
      const nested = () => {
        const said = isAlike
          ? [
              ...shared.map(({ name }) => `ex:${name} "alike"`),
              statementsOf(
                inner.filter(({ protection }) => protection !== 'none'),
                state,
              ),
            ].join(' ; ')
          : statementsOf(inner, state) + undeclared(state, 0.15)
        const all =
          `${chance(0.3) || !said.replaceAll(/[ ;]/g, '') ? 'a ex:Part ; ' : ''}${said}`.replace(
            /^[ ;]+/,
            '',
          )
        return chance(0.3) ? fragment(all) : `[ ${all} ]`
      }
      const makers = {
        text: () => text(state),
        untyped: () => odd(state, 0),
        tagged: () => `${text(state)}@${pick(['en', 'de', 'fr-CA'])}`,
        iri: () => pick(['<https://x.example/a>', '<https://x.example/é>', '<urn:x:1>']),
        person: () => pick(['</people/ann>', '</people/ann>', '</people/bob>']),
        nested,
      }
      return some(1, many ? 3 : 1, makers[kind] ?? (() => pick(TYPED[kind]))).join(', ')
    }
    const statementsOf = (declared, state) =>
      declared
        .filter(() => chance(0.85))
        .map((field) => `ex:${field.name} ${valuesOf(field, state)}`)
        .join(' ; ')
    const undeclared = (state, share) =>
      UNDECLARED.filter(() => chance(share))
        .map(
          (property) =>
            ` ; ${property} ${some(1, 2, () => odd(state === 'open' ? 'fixed' : state, 0)).join(', ')}`,
        )
        .join('')

    const said = statementsOf(fields, 'open') + undeclared('open', 0.15)
    // Links come first, so that they are met before the fields that hold their targets.
    const links = own
      .filter(() => chance(0.3))
      .map((id) => `ex:see ${id} ;`)
      .join(' ')
    if (chance(0.4)) fragment(`a ex:Thing ; ex:note ${text('fixed')}`)
    if (chance(0.15)) named(`ex:note ${text('fixed')}`, '[]')
    if (chance(0.15)) named(`ex:note ${text('fixed')}`, `<https://elsewhere.example/${count++}>`)
    const shared = chance(0.2) ? named(`ex:note ${text('fixed')}`, `_:s${count++}`) : undefined
    return `<${path}> { <${path}> a ex:${type} ; ${links} ${shared ? `ex:one ${shared} ; ex:other ${shared} ;` : ''} ${more} ${said} . ${apart.join(' ')} }`
  }

  const paths = ['/docs/a', '/subs/b', '/people/ann', '/lines/1']
  const data = [
    makeResource('/docs/a', 'Doc', classes.Doc),
    makeResource('/subs/b', 'Sub', [...classes.Doc, ...classes.Sub]),
    ...['ann', 'bob'].map((name) => makeResource(`/people/${name}`, 'Person', classes.Person)),
    ...['/docs/a', '/docs/a', '/subs/b'].map((doc, at) =>
      makeResource(`/lines/${at + 1}`, 'Line', classes.Line, `ex:of <${doc}> ;`),
    ),
  ].join('\n')
  return {
    random,
    describe,
    data,
    paths,
    classes,
    editable,
    fragments,
    hasLines,
    isHiding: (field) => HIDING.includes(field.protection),
  }
}
