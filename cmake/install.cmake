install(TARGETS receiptd)
