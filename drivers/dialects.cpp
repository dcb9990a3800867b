#include "drivers/dialects.h"

#include "drivers/dialect/citizen/dialect.h"
#include "drivers/dialect/escpos/dialect.h"
#include "drivers/dialect/star/dialect.h"
#include "drivers/dialect/star_raster/dialect.h"
#include "drivers/dialect/starprnt/dialect.h"

namespace receiptd {

const std::vector<const Dialect*>& dialects() {
  static const std::vector<const Dialect*> table{
      &dialect::escpos(), &dialect::star(), &dialect::citizen(), &dialect::star_raster(), &dialect::starprnt(),
  };
  return table;
}

}  // namespace receiptd
