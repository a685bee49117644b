; The built-in loader of the PRIMO. It keeps the limits of the model A's ROM, and its loops take as
; long. The emulator gives it a stack, and the address of the screen at SCREEN.

PORT            equ 1Fh                 ; in: bit 2 is the tape, inverted; out: bit 2 stops it
TAPE            equ 4
SCREEN          equ 4049h
ERRORS          equ 405Dh
POLARITY        equ 405Fh               ; TAPE if the half that counts reads as 0
MIDDLE          equ 4060h               ; a half of fewer rounds is a 1
BASIC_START     equ 40A4h

; In rounds of 33 T.
LONGEST_SHORT   equ 32
SHORTEST_LONG   equ 46
LONGEST_LONG    equ 137
SHORTEST_BIT    equ 6                   ; anything less is a crackle

        include "wait.asm"

        org 0
        ld a,8
        out (PORT),a
        ld c,TAPE
file:   xor a
        ld (ERRORS),a
        call wait_for_quiet
        call learn_polarity
        call learn_speed
        call find_record
        cp 83h
        jr nz,file
        call read_byte
        or a
        jr nz,file
        call read_byte
        ld h,a
        inc h                           ; the header's sum is read, but not checked
name:   call read_byte
        dec h
        jr nz,name

record: call find_record
        ld ixl,a
        ld d,0
        call read_byte                  ; the number is only for show
        ld a,ixl
        ld hl,(BASIC_START)
        cp 0F1h
        jr z,block
        ld hl,(SCREEN)
        cp 0F5h
        jr z,block
        ld hl,0
        cp 0F9h
        jr z,block
        cp 0B1h
        jr z,finish
        cp 0B5h
        jr z,finish
        cp 0B9h
        jr nz,record
        call read_byte
        call read_byte
finish: call check_sum
        ld a,8 + TAPE
        out (PORT),a
        halt

block:  call read_byte
        add a,l
        ld l,a
        jr nc,high_byte
        inc h
high_byte:
        call read_byte
        add a,h
        ld h,a
        call read_byte
        ld ixl,a                        ; the length; 0 gives 256 rounds
block_byte:
        call read_byte
        ld (hl),a
        inc hl
        dec ixl
        jr nz,block_byte
        call check_sum
        jr record

check_sum:
        ld h,d
        call read_byte
        cp h
        ret z
        ld hl,ERRORS
        inc (hl)
        ret

; ---- The leader ----

wait_for_quiet:                         ; for 4.6 ms
        ld d,224
quiet:  in a,(PORT)
        and c
        jr z,wait_for_quiet
        ds 3
        dec d
        jr nz,quiet
        ret

; Times the rest of a half into A, while the tape bit differs from E's.
time_half:
        ld b,1
half:   inc b
        in a,(PORT)
        xor e
        and c
        jp nz,half
        ld a,b
        ret

; The same for the next whole half.
next_half:
        in a,(PORT)
        xor e
        and c
        jr z,next_half
        jr time_half

; In the leader, a long half that reads as 1 is followed by a long one if it opens its bit, and by
; a short one if it closes it. Sixteen more of one than of the other decide.
learn_polarity:
        ld d,16
vote:   ld e,0
        call next_half
        cp SHORTEST_LONG
        jr c,vote
        cp LONGEST_LONG + 1
        jr nc,learn_polarity
        ld e,c
        call time_half
        cp LONGEST_LONG + 1
        jr nc,learn_polarity
        dec d
        cp LONGEST_SHORT + 1
        jr c,counted
        inc d
        inc d
counted:
        ld a,d
        and 31
        jr nz,vote
        or d
        ld a,c
        jr z,decided
        xor a
decided:
        ld (POLARITY),a
        ld e,a
        ret

learn_speed:                            ; the mean of 256 halves
        ld hl,0
        ld d,l
measure:
        call next_half
        cp LONGEST_LONG + 1
        jr nc,measure
        add a,l
        ld l,a
        jr nc,summed
        inc h
summed: dec d
        jr nz,measure
        ld a,h
        ld (MIDDLE),a
        ret

; ---- Bits and bytes. Bits gather in IYL, and D sums the bytes. ----

read_bit:                               ; its rounds take 35 T
        ld a,(POLARITY)
        ld e,a
edge:   in a,(PORT)
        xor e
        and c
        jr z,edge
        ld b,0
round:  in a,(PORT)
        inc b
        xor e
        and c
        jr nz,round
        ld a,b
        cp SHORTEST_BIT
        jr c,edge
        ld a,(MIDDLE)
        ld e,a
        ld a,b
        cp e
        ld a,iyl
        rla
        ld iyl,a
        WAIT 60                         ; the ROM saves and restores its registers
        ret

read_byte:
        ld iyh,8
next_bit:
        call read_bit
        dec iyh
        jr nz,next_bit
        add a,d
        ld d,a
        ld a,iyl
        ret

find_record:                            ; returns its type
        ld iyl,0
sync:   call read_bit
        cp 0D3h
        jr nz,sync
more_sync:
        call read_byte
        cp 0D3h
        jr z,more_sync
        ret
