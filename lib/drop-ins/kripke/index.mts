// TypeScript would offer the static methods as named imports, which Node cannot supply.
import Kripke from './index.js'

export default Kripke
