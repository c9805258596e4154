import assert from 'node:assert/strict'
import { mock } from 'node:test'
import express from 'express'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import hydraBox from '../../src/index.js'
import { afterTest } from '../support/cleanup.js'
import { eventually } from '../support/cli.js'
import { describeApi, embedded, listen, operation, serve } from '../support/server.js'

/** An identity provider that can add and withdraw keys, and go down. */
async function mockProvider() {
  const state = { keys: [], isDown: false, fetches: 0 }
  const issuer = await listen(
    express().get('/keys', (_req, res) => {
      state.fetches++
      return state.isDown ? res.sendStatus(502) : res.json({ keys: state.keys })
    }),
  )
  async function addKey(kid) {
    const { privateKey, publicKey } = await generateKeyPair('ES256')
    state.keys.push({ ...(await exportJWK(publicKey)), kid, use: 'sig' })
    return (claims: object = { aud: 'shop' }) =>
      new SignJWT({ sub: 'ann', iss: issuer, ...claims })
        .setProtectedHeader({ alg: 'ES256', kid })
        .setExpirationTime('30d')
        .sign(privateKey)
  }
  return { state, issuer, addKey }
}

async function start(jwt = {}) {
  const provider = await mockProvider()
  const { issuer } = provider
  const { get, logged } = await serve(
    `</me> a ex:Me . ex:Me ${operation('GET', (req, res) => res.json(req.hydra.agent.roles))} .`,
    { jwt: { jwksUrl: `${issuer}/keys`, issuer, audience: 'shop', ...jwt } },
  )
  const ask = async (token) => get('/me', { authorization: `Bearer ${await token}` })
  return { ...provider, ask, logged }
}

/** Moves the clock on. Timers keep their real pace. */
function clock() {
  const now = Date.now
  let ahead = 0
  const { mock: mocked } = mock.method(Date, 'now', () => now() + ahead)
  afterTest(() => mocked.restore())
  return (minutes) => (ahead += minutes * 60_000)
}

describe("a provider's token", () => {
  const ZITADEL = 'urn:zitadel:iam:org:project:roles'
  for (const [provider, jwt, claims] of [
    [
      'Keycloak',
      { rolesClaim: 'resource_access.api.shop.example.roles' },
      {
        aud: ['account', 'shop'],
        resource_access: { api: {}, 'api.shop.example': { roles: ['editor'] } },
      },
    ],
    [
      'Auth0',
      { rolesClaim: 'https://shop.example/app.roles' },
      {
        aud: ['shop', 'https://t.example/userinfo'],
        'https://shop.example/app': { roles: ['editor'] },
      },
    ],
    [
      'Entra',
      { audience: ['api://shop', 'a-guid'], rolesClaim: 'scp' },
      { aud: 'a-guid', scp: 'editor' },
    ],
    [
      'Cognito',
      { rolesClaim: 'cognito:groups' },
      { client_id: 'shop', token_use: 'access', 'cognito:groups': ['editor'] },
    ],
    [
      'Zitadel',
      { rolesClaim: ZITADEL },
      { aud: ['shop'], [ZITADEL]: { editor: { 1: 'org.example' } } },
    ],
  ] as const) {
    it(`gives its roles as ${provider} shapes them`, async () => {
      const { ask, addKey, logged } = await start(jwt)
      assert.deepEqual([(await ask((await addKey('a'))(claims))).body, logged], [['editor'], []])
    })
  }

  it('is refused, with no fetch, if it is meant for another service', async () => {
    const { ask, addKey, state } = await start()
    const sign = await addKey('a')
    for (const claims of [
      {},
      { client_id: 'other' },
      { aud: 'other', client_id: 'shop' },
      { aud: 'shop', iss: 'x' },
    ])
      assert.match((await ask(sign(claims))).body.detail, /its "(aud|iss)" claim is/)
    assert.equal(state.fetches, 0)
  })

  it('has the log say once where its roles are not', async () => {
    const { ask, addKey, logged } = await start({ rolesClaim: 'realm_access' })
    const token = (await addKey('a'))({ aud: 'shop', realm_access: { roles: ['editor'] } })
    assert.deepEqual([(await ask(token)).body, (await ask(token)).body], [[], []])
    assert.match(
      logged.join(),
      /^A token has no roles in the claim "realm_access".* aud, realm_access, exp\. $/,
    )
  })
})

describe("a provider's keys", () => {
  it('follow a rotation at once, and a withdrawal within ten minutes', async () => {
    const { ask, addKey, state } = await start()
    const skip = clock()
    const old = (await addKey('old'))()
    assert.equal((await ask(old)).status, 200)
    const fresh = (await addKey('new'))()
    assert.equal((await ask(fresh)).status, 200)
    state.keys.shift()
    skip(11)
    assert.deepEqual([(await ask(old)).status, (await ask(fresh)).status], [401, 200])
  })

  it('are not fetched for each forged token', async () => {
    const { ask, addKey, state } = await start()
    const forged = await (await addKey('forged'))()
    state.keys.pop()
    const answers = await Promise.all(Array.from({ length: 30 }, () => ask(forged)))
    assert.deepEqual([...new Set(answers.map(({ status }) => status))], [401])
    assert.ok(state.fetches <= 2, `${state.fetches} fetches`)
  })

  it('outlast an outage for a day', async () => {
    const { ask, addKey, state, logged } = await start()
    const skip = clock()
    const token = (await addKey('a'))({ aud: 'shop', roles: [] })
    await ask(token)
    state.isDown = true
    skip(600)
    for (let n = 0; n < 10; n++) assert.equal((await ask(token)).status, 200)
    assert.deepEqual([state.fetches, logged.length], [2, 1])
    skip(1000)
    assert.equal((await ask(token)).body.code, 'keys-unavailable')
    state.isDown = false
    skip(1)
    assert.equal((await ask(token)).status, 200)
  })
})

describe('a URL with a password', () => {
  it('is refused at the start if it is unsound, and not repeated', async () => {
    const store = await embedded()
    for (const options of [
      ...['p#w', '12#p', '12/p', '12?p', 'p%'].map((password) => ({
        redis: `redis://app:${password}s3cret@127.0.0.1`,
      })),
      { redis: 'app:s3cret@127.0.0.1' },
      { purge: ['http://app:p#s3cret@127.0.0.1/'] },
      { jwt: { jwksUrl: 'http://app:s3cret@127.0.0.1/', issuer: 'a', audience: 'a' } },
    ])
      assert.throws(
        () => hydraBox(describeApi(''), { store, ...options }),
        ({ message }) => /URL/.test(message) && !message.includes('s3cret'),
      )
  })

  it('signs in to the proxy that is purged', async () => {
    const seen = []
    const proxy = await listen(
      express().use((req, res) => (seen.push(req.get('Authorization')), res.end())),
    )
    const { post } = await serve('ex:T box:collection </ts> .', {
      purge: [proxy.replace('//', '//a:p%23w@')],
    })
    await post('/ts', {})
    await eventually(() => assert.deepEqual(seen, [`Basic ${btoa('a:p#w')}`]))
  })
})
