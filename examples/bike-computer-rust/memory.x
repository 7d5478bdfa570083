/* The stack comes first, so that overflowing it faults and cannot damage the statics. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 516K
  STACK : ORIGIN = 0x20000000, LENGTH = 14K
  RAM   : ORIGIN = ORIGIN(STACK) + LENGTH(STACK), LENGTH = 96K - LENGTH(STACK)
}

_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
