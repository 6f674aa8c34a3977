// Node would make the whole CommonJS module the default export.
import { decrypt, decryptKey, encrypt, encryptKey } from './index.js'

export { decrypt, decryptKey, encrypt, encryptKey }
export default { encrypt, decrypt, encryptKey, decryptKey }
