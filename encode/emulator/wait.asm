; Takes exactly t T-states: any number from 18 to 3300, or a sum of 4s and 7s. Changes B.
WAIT    macro t
        local ROUNDS, REST, SEVENS
        if (t) >= 33
ROUNDS  equ ((t) - 20) / 13
REST    equ (t) - 2 - 13 * ROUNDS
        ld b,ROUNDS
        djnz $
        else
REST    equ t
        endif
SEVENS  equ (3 * REST) mod 4
        if SEVENS > 0
        rept SEVENS
        ld b,0
        endm
        endif
        ds (REST - 7 * SEVENS) / 4      ; NOPs
        endm
