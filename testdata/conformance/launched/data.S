#include "limit.h"
	.data
limit:	.long LIMIT
	.section .note.GNU-stack,"",%progbits
