#include "drivers/dialects.h"

#include "drivers/dialect/citizen/dialect.h"
#include "drivers/dialect/escpos/dialect.h"
#include "drivers/dialect/star/dialect.h"

namespace receiptd {

const std::vector<const Dialect*>& dialects() {
  static const std::vector<const Dialect*> table{
      &dialect::escpos(),
      &dialect::star(),
      &dialect::citizen(),
  };
  return table;
}

}  // namespace receiptd
