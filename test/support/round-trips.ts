import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loaderOf } from '../../src/description/description-loader.js'
import { importSheets } from '../../src/transfer/csv/import-sheets.js'
import { compile } from '../../src/description/compile.js'
import { factory, mapTerms } from '../../src/rdf/terms.js'
import { toResourceStore } from '../../src/stores/rdfjs/adapter.js'
import { folder } from './cleanup.js'
import { canonical } from './rdf.js'

const CLASSES = { docs: 'Doc', subs: 'Sub', people: 'Person', lines: 'Line' }
const JSON_TYPE = { 'content-type': 'application/json' }

/** Every stored resource's triples, in a form that is equal whatever the blank nodes' labels. */
export async function contentOf(store, rewrite = (text) => text) {
  const resources = toResourceStore(store)
  const { iris } = await resources.members({
    types: [],
    where: [],
    order: [],
    offset: 0,
    limit: 999,
  })
  const stored = await resources.read(iris.filter((iri) => iri.startsWith('http://127.')))
  const rewritten = (q) =>
    mapTerms(q, (term) =>
      term.termType === 'Literal'
        ? factory.literal(rewrite(term.value), term.language || term.datatype)
        : term,
    )
  return Object.fromEntries(
    [...stored.keys()]
      .toSorted()
      .map((iri) => [iri, canonical(stored.get(iri).quads.map(rewritten))]),
  )
}

/** Fails with the story, and with the triples that differ. */
export function assertContent(actual, expected, story) {
  const lines = (content) =>
    Object.values(content)
      .join('')
      .replace(/_:c14n\d+/g, '_:')
      .split('\n')
  const only = (one, other) =>
    lines(one)
      .filter((line) => !lines(other).includes(line))
      .join(' ')
  if (JSON.stringify(actual) !== JSON.stringify(expected))
    assert.fail(`${story}\nGained: ${only(actual, expected)} Lost: ${only(expected, actual)}`)
}

const overHttp = (type, method = 'PUT', sentAs = type, adapt = (text) => text) => ({
  read: async ({ get }, path) => adapt((await get(path, { accept: type })).text),
  write: ({ send }, path, text) => send(method, path, text, { 'content-type': sentAs }),
})

const fieldsOf = ({ classes }, path) => {
  const name = CLASSES[path.split('/')[1]]
  return { name, fields: name === 'Sub' ? [...classes.Doc, ...classes.Sub] : classes[name] }
}
const isReadable = ({ protection }) => !['unreadable', 'writeOnly'].includes(protection)
export const graphqlSelection = (fields) =>
  fields
    .filter(isReadable)
    .map(({ name, kind, fields: inner }) =>
      kind === 'nested'
        ? `${name} { id ${graphqlSelection(inner)} }`
        : kind === 'person'
          ? `${name} { id }`
          : name,
    )
    .join(' ')

/** What a query gave, as the input of an update. */
const toInput = (fields, shown) =>
  Object.fromEntries(
    fields
      .filter((field) => isReadable(field) && field.protection !== 'readOnly')
      .map((field) => {
        const convert = (value) => {
          if (Array.isArray(value)) return value.map(convert)
          if (value === null || !['nested', 'person'].includes(field.kind)) return value
          if (field.kind === 'person') return value.id
          return { id: value.id, ...toInput(field.fields, value) }
        }
        return [field.name, convert(shown[field.name])]
      }),
  )

/** Each way to read a resource and write it back. `read` gives text, which a test may edit. */
export const ROUND_TRIPS = {
  'JSON-LD': overHttp('application/ld+json'),
  'JSON-LD with a context of its own': overHttp('application/ld+json', 'PUT', undefined, (text) => {
    const json = JSON.parse(text)
    return JSON.stringify({
      ...json,
      '@context': [json['@context'], { unused: 'urn:unused' }].flat(),
    })
  }),
  'a merge patch of JSON-LD': overHttp(
    'application/ld+json',
    'PATCH',
    'application/merge-patch+json',
  ),
  'a merge patch of JSON': overHttp('application/json', 'PATCH', 'application/merge-patch+json'),
  Turtle: overHttp('text/turtle'),
  'a patch in TriG': overHttp('application/trig', 'PATCH'),
  N3: overHttp('text/n3'),
  'N-Triples': overHttp('application/n-triples'),
  'N-Quads': overHttp('application/n-quads'),
  'RDF/XML': {
    // XML has no name for a property that ends in a slash, so such a resource is sent as Turtle.
    async read({ get }, path) {
      const { status, text } = await get(path, { accept: 'application/rdf+xml' })
      return status === 406 ? (await get(path, { accept: 'text/turtle' })).text : text
    },
    write: ({ put }, path, text) =>
      put(path, text, {
        'content-type': text.startsWith('<?xml') ? 'application/rdf+xml' : 'text/turtle',
      }),
  },
  JSON: overHttp('application/json'),
  HAL: overHttp('application/hal+json'),
  'JSON:API': overHttp('application/vnd.api+json'),
  'a patch in JSON:API': overHttp('application/vnd.api+json', 'PATCH'),
  GraphQL: {
    async read({ post }, path, world) {
      const { name, fields } = fieldsOf(world, path)
      const query = `{ shown: ${name.toLowerCase()}(id: "${path}") { id ${fields.length > 0 ? graphqlSelection(fields) : 'json'} } }`
      const { body, text } = await post('/graphql', { query }, JSON_TYPE)
      if (body.errors) throw new Error(text)
      return JSON.stringify(
        fields.length > 0 ? toInput(fields, body.data.shown) : { json: body.data.shown.json },
      )
    },
    async write({ post }, path, text, world) {
      const { name } = fieldsOf(world, path)
      const query = `mutation ($input: Update${name}Input!) { update${name}(input: $input) { clientMutationId } }`
      const response = await post(
        '/graphql',
        { query, variables: { input: { ...JSON.parse(text), id: path } } },
        JSON_TYPE,
      )
      return { ...response, status: response.body.errors ? 422 : 200 }
    },
  },
  CSV: {
    read: overHttp('text/csv').read,
    async write({ api, base, store }, path, text) {
      const file = join(folder(), 'sheet.csv')
      writeFileSync(file, text)
      const model = compile((await loaderOf(api).load()).source, base)
      const { refused } = await importSheets(model, toResourceStore(store), [file], {
        className: CLASSES[path.split('/')[1]],
        onNote: console.error,
      })
      return { status: refused > 0 ? 422 : 200, text: '' }
    },
  },
}
