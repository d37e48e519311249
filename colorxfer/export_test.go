package colorxfer

var TableSize = tableSize
