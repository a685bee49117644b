; Fills the screen with creeping stripes, under a title, until a key is pressed.

screen: equ 3C00h
keys:   equ 38FFh               ; all rows of the keyboard at once
delay:  equ 0060h               ; ROM: waits bc times 15 microseconds
ready:  equ 06CCh               ; ROM: back to BASIC

        org 7000h
start:  ld hl,screen
        ld de,screen+1
        ld bc,63
        ld (hl),' '
        ldir
        ld hl,title
        ld de,screen+16
        ld bc,shapes-title
        ldir
        ld e,0                  ; how far the stripes have crept

frame:  ld hl,screen+64
cell:   ld a,l                  ; the row's low bits shift the pattern sideways
        rlca
        rlca
        and 3
        add a,l
        add a,e
        and 3
        push hl
        ld hl,shapes
        ld c,a
        ld b,0
        add hl,bc
        ld a,(hl)
        pop hl
        ld (hl),a
        inc hl
        ld a,h
        cp 40h                  ; the page after the screen
        jr nz,cell

        inc e
        ld bc,4000
        call delay
        ld a,(keys)
        or a
        jr z,frame
        jp ready

title:  db "STRIPES - PRESS ANY KEY TO STOP"
shapes: db 0BFh,87h,80h,0B8h

        end start
