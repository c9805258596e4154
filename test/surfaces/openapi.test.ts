import assert from 'node:assert/strict'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import { served } from '../support/cli.js'
import { guarded } from '../support/guarded.js'
import { operation, says, serve } from '../support/server.js'
import { shop } from '../support/shop.js'

describe('OpenAPI', () => {
  it('passes a validator, and names handlers, filters and security', async () => {
    const documents = []
    for (const api of [
      await served(['--memory'], { env: { BOXTURTLE_JWT_SECRET: 'x'.repeat(32) } }),
      await shop(),
      (await guarded()).anonymous,
    ]) {
      documents.push((await api.get('/api/openapi.json')).body)
      assert.deepEqual(await new Validator().validate(structuredClone(documents.at(-1))), {
        valid: true,
      })
    }
    const { paths } = documents[0]
    assert.deepEqual(paths['/books/{id}'].post.security, [{ bearer: [] }])
    assert.deepEqual(
      paths['/books/{book}/citation'].get.parameters.map(({ name }) => name),
      ['book', 'style'],
    )
    assert.ok(paths['/books'].get.parameters.some(({ name }) => name === 'price[lt]'))
  })

  it('keeps each operation id at its URL when other operations are added', async () => {
    const publish = operation('POST', says('ok'), 'hydra:title "Publish"')
    const PLAYERS = `ex:Player box:collection </players> ; ${publish} ; sh:property [ sh:path ex:club ; sh:class ex:Club ] .
      ex:Club box:collection </clubs> ; sh:property [ sh:path ex:name ] .`
    const MORE = `ex:Club ${publish} ;
        sh:property [ sh:path [ sh:inversePath ex:club ] ; box:key "players" ; sh:class ex:Player ; box:subcollection true ] .
      ex:Captain rdfs:subClassOf ex:Player ; box:collection </captains> ; owl:deprecated true .
      </a> a ex:Player .`
    const operationsOf = async (turtle) => {
      const { paths } = (await (await serve(turtle)).get('/api/openapi.json')).body
      return Object.fromEntries(
        Object.entries(paths).flatMap(([path, methods]) =>
          Object.values(methods).map((one) => [
            one.operationId,
            one.deprecated ? `${path} (old)` : path,
          ]),
        ),
      )
    }
    const plain = (path) => ` <${path}> a hydra:Collection ;
      hydra:memberAssertion [ hydra:property rdf:type ; hydra:object ex:Player ] . `
    const before = await operationsOf(PLAYERS + plain('/old'))
    const after = await operationsOf(plain('/new') + PLAYERS + plain('/old') + MORE)
    assert.equal(after.listTheMembersAtOld, '/old')
    assert.deepEqual({ ...after, ...before }, after)
    assert.deepEqual(
      [
        after.listPlayerInClubPlayers,
        after.publishAtClubsId,
        after.publishForCaptain,
        after.listCaptain,
      ],
      ['/clubs/{id}/players', '/clubs/{id}', '/captains/{id} (old)', '/captains (old)'],
    )
  })

  it('has schemas that real responses meet, and wrong ones do not', async () => {
    const api = await shop()
    const { paths, components } = (await api.get('/api/openapi.json')).body
    const ajv = new Ajv2020({ strict: false })
    addFormats(ajv).addFormat('iri-reference', (iri) => URL.canParse(iri, api.base))
    const exchanges = [
      ['GET', '/', '/', 200],
      ['GET', '/books', '/books?itemsPerPage=2', 200],
      ['GET', '/books', '/books?nope=1', 400],
      ['GET', '/books/{id}', '/books/b', 200],
      ['GET', '/authors/{id}', '/authors/mary', 200],
      ['POST', '/books/{id}/reviews', '/books/a/reviews', 201, {}],
      ['POST', '/books', '/books', 422, { isbn: 'x' }],
      ['PATCH', '/books/{id}', '/books/a', 200, { pages: 280 }],
      ['DELETE', '/authors/{id}', '/authors/mary', 409],
    ] as const
    for (const [method, path, url, expected, sent] of exchanges) {
      const { status, headers, body } = await api.send(method, url, sent)
      assert.equal(status, expected, url)
      const { schema } =
        paths[path][method.toLowerCase()].responses[status].content[headers['content-type']]
      assert.ok(ajv.validate({ ...schema, components }, body), `${url}: ${ajv.errorsText()}`)
    }
    assert.equal(
      ajv.validate({ $ref: '#/components/schemas/Book', components }, { genre: ['poetry'] }),
      false,
    )
  })
})
