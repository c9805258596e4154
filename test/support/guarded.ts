import { client, serve } from './server.js'
import { one } from './shop.js'

export const OWNER = '[ box:owner ex:owner ]'
export const ADMIN = '[ box:role "admin" ]'

/** Public posts with owners' fields, private notes, and a class with no rule. Whatever is hidden says "hush". */
export const GUARDED = `
ex:Post box:collection </posts> ; box:allowRead box:Anyone ; box:allowWrite ${OWNER}, ${ADMIN} ;
  ${one('ex:title', 'string', 'box:filter box:Partial, box:Text ; box:sortable true')} ;
  ${one('ex:owner', 'string', 'box:generated box:Agent')} ;
  ${one('ex:draft', 'string', `box:allowRead ${OWNER} ; box:allowWrite ${OWNER} ; box:filter box:Partial, box:Text, box:Exists ; box:sortable true`)} ;
  ${one('ex:featured', 'boolean', `box:allowWrite ${ADMIN} ; sh:defaultValue false`)} ;
  sh:property [ sh:path ex:note ; sh:class ex:Note ; sh:maxCount 1 ; box:embed true ; box:filter box:Exact ] ,
    [ sh:path ex:vault ; sh:class ex:Vault ; sh:maxCount 1 ; box:embed true ] ,
    [ sh:path [ sh:inversePath ex:about ] ; box:key "remarks" ; sh:class ex:Note ; box:embed true ; box:filter box:Exists ] ,
    [ sh:path [ sh:inversePath ex:on ] ; box:key "notes" ; sh:class ex:Note ; box:subcollection true ] .
ex:Note box:collection </notes> ; box:allowRead ${OWNER} ; box:allowWrite ${OWNER} ;
  ${one('ex:text', 'string', 'box:filter box:Partial')} ; ${one('ex:owner', 'string')} ;
  sh:property [ sh:path ex:about ; sh:class ex:Post ], [ sh:path ex:on ; sh:class ex:Post ; box:onDelete box:Cascade ] .
ex:Vault box:collection </vaults> ; ${one('ex:text', 'string')} .
`

export const SECRETS = `
</posts/ann> a ex:Post ; ex:owner "ann" ; ex:title "First" ; ex:draft "hush ann" ; ex:featured true ; ex:note </notes/ann> ; ex:vault </vaults/v> .
</posts/bob> a ex:Post ; ex:owner "bob" ; ex:title "Second" ; ex:draft "mine" ; ex:featured false .
</notes/ann> a ex:Note ; ex:owner "ann" ; ex:text "hush note" ; ex:about </posts/ann> ; ex:on </posts/bob> .
</notes/bob> a ex:Note ; ex:owner "bob" ; ex:text "own" .
</vaults/v> a ex:Vault ; ex:text "hush vault" .
`

const authenticate = (req) =>
  req.get('x-agent') && {
    sub: req.get('x-agent'),
    roles: req.get('x-agent') === 'root' ? ['admin'] : [],
  }

/** The server, as an anonymous client and as three agents see it. */
export async function guarded(open?, { more = '', seed = '', ...options }: any = {}) {
  const anonymous = await serve(GUARDED + more, {
    open,
    seed: SECRETS + seed,
    authenticate,
    ...options,
  })
  const [ann, bob, root] = ['ann', 'bob', 'root'].map((name) =>
    client(anonymous.base, { 'x-agent': name }),
  )
  return { anonymous, ann, bob, root }
}
