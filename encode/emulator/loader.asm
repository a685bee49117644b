; The built-in loader: what the emulator runs when it has no ROM. It reads a tape with the timing
; and the habits of one ROM, chosen by MACHINE, and does nothing else.
;
; `make loader` assembles it with pasmo into loader_images.c. The emulator starts it at one of the
; entry points below, and takes the stopping of the motor as the end of the load. The PRIMO has a
; loader of its own, primo.asm.

HT              equ 1                   ; MACHINE has the values of ht_machine
MODEL1          equ 2
MODEL3          equ 3
MODEL3_1500     equ 4
LEVEL1          equ 5
CGENIE          equ 6

; ---- Timing, in T-states. Times count from the poll that saw the clock pulse. ----

ROM_TIMING macro poll, clear, sample, second_clear, next_poll, per_byte, cload_poll, named_poll
POLL_T          equ poll                ; between two polls
CLEAR_T         equ clear               ; the clock pulse is cleared from the latch
SAMPLE_T        equ sample              ; a set latch now means a 1
SECOND_CLEAR_T  equ second_clear
NEXT_POLL_T     equ next_poll           ; inside a byte
PER_BYTE_T      equ per_byte            ; by which the ROM's byte routine is slower than ours
CLOAD_POLL_T    equ cload_poll          ; the first poll after the sync byte in CLOAD
NAMED_POLL_T    equ named_poll          ; the same in CLOAD"N"
        endm

        if MACHINE = HT
        ROM_TIMING 27,  917, 2487, 2583, 2699,  30, 4572, 6464
        endif
        if MACHINE = MODEL1
        ROM_TIMING 27, 1320, 3085, 3181, 3297,  30, 3424, 3424
        endif
        if MACHINE = MODEL3
        ROM_TIMING 81, 1480, 3479, 3528, 3590, 151, 3794, 3794
        endif
        if MACHINE = LEVEL1
        ROM_TIMING 27, 1684, 4952, 5042, 5146,   0,    0,    0
        endif

IS_MODEL3       equ MACHINE = MODEL3 or MACHINE = MODEL3_1500

        include "wait.asm"

; ---- Ports and memory. The variables lie where the ROM has its own. ----

TAPE            equ 0FFh                ; in: bit 7 latch, bit 0 sign; out: clears the latch
MODEL3_CONTROL  equ 0ECh
        if MACHINE = CGENIE
WARNING         equ 4426h               ; on the screen: a star, or the letter of an error
        else
WARNING         equ 3C3Eh
        endif
ENTRY           equ 40DFh
BASIC_START     equ 40A4h
BASIC_END       equ 40F9h
INPUT_BUFFER    equ 40A7h               ; points at what was typed: a name, ended by 00

        if MACHINE = LEVEL1
TAPE_COPY       equ 4090h               ; of what was last written to the port
STACK           equ 41FEh
        else
TAPE_COPY       equ 403Dh
STACK           equ 4288h
BASIC_STACK     equ 41E0h               ; clear of the input buffer and the program
        endif

; ---- Entry points ----

        org 0
        if MACHINE = LEVEL1
        jp level1
        else
        jp system
        jp cload
        jp input
        endif

; ---- The motor ----

start_motor:
        if IS_MODEL3
        ld a,2
        out (MODEL3_CONTROL),a
        ld de,288                       ; 0.47 s, for the deck to come up to speed
run_up: WAIT 3283
        dec de
        ld a,d
        or e
        jr nz,run_up
        else
        ld a,4
        ld (TAPE_COPY),a
        out (TAPE),a
        endif
        ret

finish: xor a
        if IS_MODEL3
        out (MODEL3_CONTROL),a
        else
        out (TAPE),a
        endif
        halt

; ---- Bits and bytes. These routines keep to the second set of registers, and gather bits in E.
;      find_sync returns after the sync byte; read_byte returns a byte in A. ----

        if MACHINE = MODEL3_1500

; A cycle is timed in rounds of 35 T. These counts match the ROM's limits.
SHORTEST        equ 13
LONGEST_ONE     equ 32
LONGEST         equ 60
LEADER_CYCLES   equ 320

; Times one cycle into C. Bit 0 of B says which edge ends it.
time_cycle:
        ld c,0
first_half:
        inc c
        in a,(TAPE)
        xor b
        rra
        jr c,first_half
second_half:
        inc c
        in a,(TAPE)
        xor b
        rra
        jr nc,second_half
        ret

; Returns with carry if the cycle was fit to be a bit.
read_bit:
        call time_cycle
        ld a,c
        cp LONGEST_ONE + 1
        rl e
        sub SHORTEST
        cp LONGEST - SHORTEST + 1
        ret

; Timed from the right edge, the leader's cycles are long and short by turns. Timed from the wrong
; one, they are all alike.
find_sync:
        exx
other_edge:
        inc b
        ld hl,LEADER_CYCLES
        call time_cycle
        call read_bit
leader: call read_bit
        jr nc,other_edge
        ld a,e
        and 3
        jp pe,other_edge
        dec hl
        ld a,h
        or l
        jr nz,leader
sync:   call read_bit
        ld a,e
        cp 7Fh
        jr nz,sync
        jr synced

read_byte:
        exx
        call time_cycle                 ; the start bit may have any length
        ld d,8
next_bit:
        call read_bit
        jr c,good_bit
        ld a,'D'
        ld (WARNING),a
good_bit:
        dec d
        jr nz,next_bit
        ld a,e
        exx
        ret

        else
        if MACHINE = CGENIE

; A bit is a 1 if the level has flipped again 1422 T after the poll that saw the cell begin. The
; polls are 38 T apart, and the first of the next cell comes 121 T after that look.
read_bit:
        in a,(TAPE)
        ld c,a
        WAIT 7
cell:   in a,(TAPE)
        xor c
        and 1
        nop
        jr z,cell
        WAIT 1422 - 33
        in a,(TAPE)
        xor c
        cpl
        rra
        rl e
        WAIT 25
        ret

read_byte:
        exx
        ld d,8
next_bit:
        call read_bit
        dec d
        jr nz,next_bit
        ld a,e
        exx
        ret

find_sync:                              ; it first wants 128 bits that take turns
        exx
no_leader:
        ld d,128
leader: call read_bit
        ld a,e
        and 3
        jp pe,no_leader
        dec d
        jr nz,leader
sync:   call read_bit
        ld a,e
        cp 66h
        jr nz,sync

        else                            ; the pulse code

        if MACHINE = MODEL3
CLEARING_T      equ 15
CLEAR_LATCH macro
        xor a
        out (TAPE),a
        endm
        else
CLEARING_T      equ 24
CLEAR_LATCH macro
        ld a,(TAPE_COPY)
        out (TAPE),a
        endm
        endif

        if POLL_T > 27
idle:   WAIT POLL_T - 27
read_bit:
        else
read_bit:
idle:
        endif
        in a,(TAPE)
        rla
        jr nc,idle
        WAIT CLEAR_T - 11 - CLEARING_T
        CLEAR_LATCH
        WAIT SAMPLE_T - CLEAR_T - 11
        in a,(TAPE)
        rla
        rl e
        WAIT SECOND_CLEAR_T - SAMPLE_T - 12 - CLEARING_T
        CLEAR_LATCH
        WAIT NEXT_POLL_T - SECOND_CLEAR_T - 54
        ret

read_byte:
        exx
        ld d,8
next_bit:
        call read_bit
        dec d
        jr nz,next_bit
        WAIT PER_BYTE_T
        ld a,e
        exx
        ret

find_sync:
        exx
        if MACHINE = MODEL3             ; it first wants 64 zeros in a row
no_leader:
        ld d,64
leader: ld e,0
        call read_bit
        dec e
        jr z,no_leader
        dec d
        jr nz,leader
        endif
        ld e,0
sync:   call read_bit
        ld a,e
        cp 0A5h
        jr nz,sync

        endif
        endif

synced: ld a,'*'
        ld (WARNING),a
        ld (WARNING + 1),a
        exx
        ret

        if MACHINE = LEVEL1

; ---- Level I: two addresses, high byte first; the bytes between them; a checksum ----

level1: ld sp,STACK
        call start_motor
        call find_sync
        call read_byte
        ld h,a
        call read_byte
        ld l,a
        call read_byte
        ld d,a
        call read_byte
        ld e,a
level1_byte:
        call read_byte
        ld (hl),a
        WAIT 19                         ; the ROM sums the bytes here
        ld a,l
        sub e
        ld a,h
        sbc a,d
        inc hl
        jr c,level1_byte
        jp finish

        else

; ---- SYSTEM ----

system: ld sp,STACK
        call start_motor
        call find_sync
        ld hl,(INPUT_BUFFER)
header: call read_byte                  ; after a wrong name, no new sync byte is sought
        cp 55h
        jr nz,header
name:   ld a,(hl)                       ; what was not typed counts as junk
        or a
        jr z,block
        call read_byte
        cp (hl)
        jr nz,header
        inc hl
        jr name

block:  call read_byte
        cp 78h
        jr z,entry_address
        cp 3Ch
        jr nz,block
        call read_byte
        ld e,a                          ; the length; 0 gives 256 rounds
        call read_address
        add a,l
        ld d,a                          ; the sum
block_byte:
        call read_byte
        ld (hl),a
        inc hl
        add a,d
        ld d,a
        dec e
        jr nz,block_byte
        call read_byte
        cp d
        jr z,block
        ld a,'C'                        ; and loading goes on
        ld (WARNING),a
        jr block

entry_address:
        call read_address
        ld (ENTRY),hl
        jp finish

read_address:
        call read_byte
        ld l,a
        call read_byte
        ld h,a
        ret

; ---- CLOAD ----

        if MACHINE = HT                 ; what our own code takes after the sync byte
AFTER_SYNC_T    equ 104
        else
AFTER_SYNC_T    equ 84
        endif

cload:  ld sp,BASIC_STACK
        call start_motor
        ld hl,(INPUT_BUFFER)
        ld c,(hl)                       ; the name, or 0 for any
        call find_sync
        if MACHINE < MODEL3_1500        ; the ROM's work while the tape rolls on
        WAIT CLOAD_POLL_T - NEXT_POLL_T - AFTER_SYNC_T
        endif
        if MACHINE = HT
        ld a,c
        or a
        jr z,marks
        WAIT NAMED_POLL_T - CLOAD_POLL_T + 5
        endif
marks:
        if MACHINE != CGENIE
        ld e,3
mark:   call read_byte
        cp 0D3h
        jr nz,marks
        dec e
        jr nz,mark
        endif
        call read_byte
        ld hl,0                         ; another program is read into the ROM, and so skipped
        ld de,0
        cp c
        jr z,wanted
        ld a,c
        or a
        jr nz,program
wanted: ld hl,(BASIC_START)
        inc e
program:
        ld a,3                          ; three zeros in a row end it, wherever they fall
zeros:  ex af,af'
        if MACHINE != MODEL3_1500
        WAIT 110                        ; the ROM checks for room here
        endif
        call read_byte
        ld (hl),a
        add hl,de
        or a
        jr nz,program
        ex af,af'
        dec a
        jr nz,zeros
        ld (BASIC_END),hl
        or e
        jp nz,finish
        call find_sync
        jr marks

; ---- INPUT#-1: up to 0D or 250 bytes, the last of which gives way to a 00 ----

input:  ld sp,BASIC_STACK
        call start_motor
        call find_sync
        ld hl,(INPUT_BUFFER)
        ld e,250
character:
        call read_byte
        ld (hl),a
        inc hl
        cp 0Dh
        jr z,end_of_record
        dec e
        jr nz,character
end_of_record:
        dec hl
        ld (hl),0
        jp finish

        endif
