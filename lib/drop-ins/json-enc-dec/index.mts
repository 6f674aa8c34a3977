// Node would make the whole CommonJS module the default export.
import { decrypt, encrypt } from './index.js'

export type { EncryptOptions, Failure } from './index.js'
export { decrypt, encrypt }
export default { encrypt, decrypt }
