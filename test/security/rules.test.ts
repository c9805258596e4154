import assert from 'node:assert/strict'
import { collect } from '../../src/rdf/streams.js'
import { namedNode } from '../../src/rdf/terms.js'
import { ADMIN, guarded, OWNER } from '../support/guarded.js'
import { ex } from '../support/rdf.js'
import { code, describeApi, operation, says } from '../support/server.js'
import { names, one } from '../support/shop.js'
import { eachStore } from '../support/stores.js'

const statuses = async (...requests) => (await Promise.all(requests)).map(({ status }) => status)
const page = (response) => [names(response), response.body['hydra:totalItems']]

eachStore('access rules', (open) => {
  it('answer 401 to an anonymous client and 403 to an agent, and close what has no rule', async () => {
    const { anonymous, ann, bob, root } = await guarded(open)
    const refused = await anonymous.get('/notes/ann')
    assert.deepEqual([refused.status, refused.headers['www-authenticate']], [401, 'Bearer'])
    assert.deepEqual(
      await statuses(ann.get('/notes/ann'), bob.get('/notes/ann'), anonymous.get('/notes')),
      [200, 403, 401],
    )
    assert.deepEqual(
      await statuses(root.get('/vaults/v'), root.get('/vaults'), root.post('/vaults', {})),
      [403, 403, 403],
    )
    assert.deepEqual(
      await statuses(anonymous.get('/'), anonymous.get('/api'), anonymous.get('/posts')),
      [200, 200, 200],
    )
  })

  it('come before the body, the preconditions and the state', async () => {
    const { anonymous, bob } = await guarded(open)
    assert.deepEqual(
      await statuses(
        anonymous.post('/posts', '{'),
        bob.put('/notes/ann', '{', { 'if-match': '"x"' }),
        anonymous.put('/posts/new', {}),
      ),
      [401, 403, 401],
    )
  })

  it('judge an owner on the stored state and on the new one', async () => {
    const { ann, bob } = await guarded(open)
    assert.deepEqual(
      await statuses(
        bob.patch('/notes/ann', { owner: 'bob' }),
        ann.patch('/notes/ann', { owner: 'bob' }),
        bob.delete('/notes/ann'),
      ),
      [403, 403, 403],
    )
    assert.deepEqual(
      await statuses(
        bob.post('/notes', { owner: 'ann' }),
        bob.post('/notes', {}),
        bob.post('/notes', { owner: 'bob' }),
      ),
      [403, 403, 201],
    )
    const { body } = await bob.post('/posts', { owner: 'ann', draft: 'x' })
    assert.deepEqual([body.owner, body.draft, body.featured], ['bob', 'x', false])
  })

  it('keep totals and pages to what the agent may read', async () => {
    const seed = Array.from(
      { length: 9 },
      (_, n) => `</notes/${n}> a ex:Note ; ex:owner "${n % 3 ? 'ann' : 'bob'}" .`,
    ).join('')
    const { bob, ann, root } = await guarded(open, { seed })
    assert.deepEqual(page(await bob.get('/notes?itemsPerPage=2&page=2')), ['6 bob', 4])
    assert.deepEqual(
      [
        page(await root.get('/notes')),
        page(await bob.get('/posts/bob/notes')),
        page(await ann.get('/posts/bob/notes')),
      ],
      [
        ['', 0],
        ['', 0],
        ['ann', 1],
      ],
    )
  })

  it('decide hidden fields for each record of a page', async () => {
    const { bob } = await guarded(open)
    assert.deepEqual(
      (await bob.get('/posts')).body['hydra:member'].map(({ draft }) => draft),
      [undefined, 'mine'],
    )
  })

  it('leak nothing by embedding, properties[] or another format', async () => {
    const { anonymous, ann, bob } = await guarded(open)
    for (const path of [
      '/posts',
      '/posts/ann',
      '/posts/ann?properties[]=draft&properties[note][]=text',
      '/posts/bob/notes',
      '/api',
    ]) {
      for (const accept of ['application/ld+json', 'text/turtle', 'application/n-quads']) {
        for (const agent of [anonymous, bob])
          assert.doesNotMatch((await agent.get(path, { accept })).text, /hush|boxturtle|admin/)
      }
    }
    const [{ body: theirs }, { body: own }] = [
      await bob.get('/posts/ann'),
      await ann.get('/posts/ann'),
    ]
    assert.deepEqual([theirs.note, theirs.remarks], [`${anonymous.base}notes/ann`, []])
    assert.deepEqual(
      [own.note.text, own.remarks[0].text, own.vault],
      ['hush note', 'hush note', `${anonymous.base}vaults/v`],
    )
  })

  it('leak nothing by a filter, q or an order', async () => {
    const { anonymous, ann, bob } = await guarded(open)
    for (const query of ['draft=hush', 'q=hush', 'note.text=hush', 'exists[remarks]=true']) {
      const seen = await Promise.all(
        [ann, bob, anonymous].map(async (agent) => page(await agent.get(`/posts?${query}`))),
      )
      assert.deepEqual(
        seen,
        [
          ['ann', 1],
          ['', 0],
          ['', 0],
        ],
        query,
      )
    }
    assert.deepEqual(
      [
        names(await bob.get('/posts?exists[draft]=false')),
        names(await anonymous.get('/posts?exists[draft]=false')),
      ],
      ['ann', 'ann bob'],
    )
    assert.deepEqual(
      await statuses(bob.get('/posts?order[draft]=asc'), bob.get('/posts?order[title]=asc')),
      [403, 200],
    )
  })

  it('hold for a subclass or a second class that is stricter', async () => {
    const more = `ex:Secret rdfs:subClassOf ex:Post ; box:allowRead ${ADMIN} . ex:Shy rdfs:subClassOf ex:Post ; ${one('ex:title', 'string', `box:allowRead ${ADMIN}`)} .`
    const seed =
      '</posts/s> a ex:Secret ; ex:title "hush" . </posts/n> a ex:Post, ex:Note ; ex:title "hush" . </posts/y> a ex:Shy ; ex:title "hush" .'
    const { bob, root } = await guarded(open, { more, seed })
    assert.deepEqual(
      [
        page(await bob.get('/posts')),
        page(await bob.get('/posts?title=hush')),
        names(await root.get('/posts?title=hush')),
      ],
      [['ann bob y', 3], ['', 0], 's y'],
    )
    assert.equal((await bob.get('/posts?order[title]=asc')).status, 403)
  })

  it('let a PUT keep the fields that its sender cannot see or set', async () => {
    const { ann, root } = await guarded(open)
    assert.equal(
      (await root.put('/posts/ann', { ...(await root.get('/posts/ann')).body, title: 'Edited' }))
        .status,
      200,
    )
    const { body } = await ann.put('/posts/ann', { title: 'Mine', draft: 'hush ann' })
    assert.deepEqual([body.title, body.featured, body.owner], ['Mine', true, 'ann'])
    assert.deepEqual(
      await statuses(
        ann.put('/posts/ann', body),
        ann.patch('/posts/ann', { featured: false }),
        ann.post('/posts', { featured: true }),
      ),
      [200, 403, 403],
    )
  })

  it('do not confirm a guess at a hidden value', async () => {
    const { bob, root } = await guarded(open)
    for (const guess of ['hush ann', 'wrong'])
      assert.equal((await root.patch('/posts/ann', { draft: guess })).status, 403)
    for (const text of ['hush note', 'wrong'])
      assert.equal(
        (await bob.patch('/posts/bob', { note: { '@id': '/notes/ann', text } })).status,
        403,
      )
  })

  it('check nested writes and cascades for each resource, and name none that is hidden', async () => {
    const { ann, bob, root } = await guarded(open)
    assert.deepEqual(
      await statuses(
        bob.post('/posts', { note: { owner: 'ann' } }),
        bob.post('/posts', { vault: {} }),
        bob.post('/posts', { note: { owner: 'bob' } }),
      ),
      [403, 403, 201],
    )
    const [cascade, restricted] = [await bob.delete('/posts/bob'), await root.delete('/posts/ann')]
    assert.deepEqual(
      [cascade.status, restricted.status, (await ann.get('/notes/ann')).status],
      [403, 409, 200],
    )
    assert.doesNotMatch(cascade.text + restricted.text, /note|about/i)
  })

  it('show in inline operations and Allow what this agent may do', async () => {
    const { anonymous, ann } = await guarded(open)
    const inline = async (agent, path) =>
      (await agent.get(path)).body['hydra:operation'].map((o) => o['hydra:method']).join()
    assert.deepEqual(
      [
        await inline(ann, '/posts/ann'),
        await inline(ann, '/posts/bob'),
        await inline(ann, '/posts'),
        await inline(anonymous, '/posts'),
      ],
      ['GET,PUT,PATCH,DELETE', 'GET', 'GET,POST', 'GET'],
    )
    assert.equal((await ann.send('OPTIONS', '/posts/bob')).headers.allow, 'GET, HEAD, OPTIONS')
    assert.equal((await anonymous.post('/notes/ann')).headers.allow, 'OPTIONS')
  })

  it("let an operation's rules replace its class's", async () => {
    const more = `</vaults> hydra:supportedOperation [ code:implementedBy box:Create ; box:allow box:Anyone ], [ code:implementedBy box:List ; box:allow ${ADMIN} ] .
      ex:Post hydra:supportedOperation [ code:implementedBy box:Delete ; box:allow ${ADMIN} ] .`
    const { anonymous, bob, root } = await guarded(open, { more })
    const { status, body } = await anonymous.post('/vaults', { text: 'hush' })
    assert.deepEqual([status, Object.keys(body)], [201, ['@context', '@id']])
    assert.deepEqual(
      [(await root.get('/vaults')).body['hydra:member'][0].text, (await bob.get('/vaults')).status],
      ['hush', 403],
    )
    assert.equal((await bob.delete((await bob.post('/posts', {})).body['@id'])).status, 403)
  })

  it('may be code, about the agent or about each resource', async () => {
    const byAgent = ({ agent }) => agent?.sub === 'root'
    const byResource = async ({ resource }) =>
      !resource.out(namedNode(ex('text'))).value.includes('hush')
    const { anonymous, root } = await guarded(open, {
      more: `ex:Vault box:allowRead [ ${code(byAgent)} ], [ ${code(byResource)} ] .`,
      seed: '</vaults/w> a ex:Vault ; ex:text "open" .',
    })
    assert.deepEqual(
      [page(await root.get('/vaults')), page(await anonymous.get('/vaults'))],
      [
        ['v w', 2],
        ['w', 1],
      ],
    )
    assert.deepEqual(
      await statuses(anonymous.get('/vaults/v'), anonymous.get('/vaults/w')),
      [401, 200],
    )
  })

  it('hold for handlers, for what they send and for what they call', async () => {
    const everything = async (req, res) =>
      res.quadStream(req.hydra.store.match(null, null, null, null))
    const steal = async (req, res) => res.json(await req.hydra.resources.read('/notes/ann'))
    const more = `ex:Post ${operation('GET', everything)} ; ${operation('POST', steal)} ; ${operation('LOCK', says('locked'), `box:allow ${ADMIN}`)} .`
    const { anonymous, ann, bob, root } = await guarded(open, { more })
    assert.ok((await collect(anonymous.store.match(null, namedNode(ex('draft'))))).length > 0)
    const { text } = await bob.get('/posts/ann', { accept: 'application/n-triples' })
    assert.ok(text.includes('"mine"') && !text.includes('hush'))
    assert.deepEqual(
      await statuses(
        anonymous.post('/posts/bob'),
        ann.post('/posts/bob'),
        bob.post('/posts/bob'),
        ann.post('/posts/ann'),
      ),
      [401, 403, 403, 200],
    )
    assert.deepEqual(
      await statuses(ann.send('LOCK', '/posts/ann'), root.send('LOCK', '/posts/ann')),
      [403, 200],
    )
  })

  it('keep what depends on the agent out of shared caches', async () => {
    const { ann, bob } = await guarded(open)
    const { headers } = await ann.get('/posts/ann')
    assert.match(`${headers['cache-control']} ${headers.vary}`, /private.* Authorization/)
    assert.equal((await bob.get('/posts/ann', { 'if-none-match': headers.etag })).status, 200)
  })
})

describe('a wrong rule', () => {
  for (const [statement, message] of [
    ['ex:T box:allowRead box:Everyone', /box:Everyone is not a rule/],
    ['ex:T box:allowRead [ box:role "a" ; box:owner ex:owner ]', /each on its own/],
    ['ex:T box:allow box:Anyone', /box:allow has no effect/],
    [`ex:secret box:allowRead ${OWNER}`, /box:allowRead has no effect on ex:secret/],
    [`ex:T box:order "n" ; ${one('ex:n', 'integer', `box:allowRead ${OWNER}`)}`, /all readers/],
  ] as const) {
    it(`stops the boot: ${statement}`, () =>
      assert.rejects(describeApi(`ex:T box:collection </t> . ${statement} .`).init(), message))
  }
})
