/* Telling the kinds of record apart. */
#include <stdlib.h>

#include "formats/records/records.h"

typedef struct {
    ht_kind kind;
    ht_match (*match)(const ht_scan *scan);
    void (*parse)(ht_scan *scan);
} record_type;

/* Of two that match equally well, the earlier one wins. */
static const record_type TYPES[] = {
    {HT_KIND_SYSTEM, ht_system_match, ht_system_parse},
    {HT_KIND_BASIC, ht_basic_match, ht_basic_parse},
    {HT_KIND_EDTASM, ht_edtasm_match, ht_edtasm_parse},
    {HT_KIND_DATA, ht_data_match, ht_data_parse},
};

static ht_match classify(const ht_scan *scan, ht_kind *kind)
{
    ht_match best = HT_MATCH_NONE;
    *kind = HT_KIND_UNKNOWN;
    for (size_t i = 0; i < HT_COUNT(TYPES) && best != HT_MATCH_PROOF; i++) {
        ht_match match = TYPES[i].match(scan);
        if (match > best) {
            best = match;
            *kind = TYPES[i].kind;
        }
    }
    return best;
}

static void parse_by_kind(ht_scan *scan)
{
    ht_file *file = scan->file;
    if (!file->fragment)
        classify(scan, &file->kind);
    for (size_t i = 0; i < HT_COUNT(TYPES); i++)
        if (TYPES[i].kind == file->kind)
            TYPES[i].parse(scan);
    if (file->kind == HT_KIND_UNKNOWN && ht_scan_unpadded(scan) == 0)
        ht_scan_fault(scan, HT_STATUS_DAMAGED, 0, scan->size, "nothing follows the sync byte");
}

static void forget_findings(ht_file *file)
{
    free(file->parts);
    free(file->faults);
    file->parts = NULL;
    file->faults = NULL;
    file->part_count = file->fault_count = 0;
    file->size = file->total;
    file->name[0] = '\0';
    file->name_offset = file->name_size = 0;
    file->has_checksums = file->has_end = false;
}

ht_result ht_file_parse(ht_file *file, ht_error *error)
{
    ht_scan scan = {file->bytes, file->total, file->marks, ht_machine_get(file->machine),
                    file,        false,       false};
    forget_findings(file);
    if (scan.machine->records == HT_RECORDS_PRIMO)
        ht_primo_parse(&scan);
    else if (scan.machine->records == HT_RECORDS_LEVEL1)
        ht_level1_parse(&scan);
    else
        parse_by_kind(&scan);
    ht_scan_note_missing(&scan);
    if (file->fragment && file->fault_count == 0)
        ht_scan_fault(&scan, HT_STATUS_DAMAGED, 0, 0, "header: the start of the file is lost");

    if (file->machine == HT_MACHINE_HT && ht_basic_is_model3(file))
        file->machine = HT_MACHINE_MODEL3;
    return scan.failed ? ht_fail_memory(error) : HT_OK;
}

static ht_scan probe(ht_machine machine, ht_bytes bytes)
{
    return (ht_scan){.bytes = bytes.data, .size = bytes.size, .machine = ht_machine_get(machine)};
}

ht_match ht_record_match(ht_machine machine, ht_bytes bytes, ht_kind *kind)
{
    ht_scan scan = probe(machine, bytes);
    *kind = HT_KIND_UNKNOWN;
    return machine == HT_MACHINE_LEVEL1 ? ht_level1_match(&scan) : classify(&scan, kind);
}

bool ht_record_opens(ht_machine machine, ht_bytes bytes)
{
    ht_scan scan = probe(machine, bytes);
    ht_kind kind;
    scan.proof_only = true;
    return classify(&scan, &kind) == HT_MATCH_PROOF;
}

size_t ht_record_proven(ht_machine machine, ht_bytes bytes)
{
    ht_scan scan = probe(machine, bytes);
    return machine == HT_MACHINE_LEVEL1 ? ht_level1_proven(&scan) : ht_system_proven(&scan);
}

ht_file *ht_record_read(ht_machine machine, ht_bytes bytes)
{
    ht_file *file = ht_file_create(machine, bytes);
    if (!file || ht_file_parse(file, NULL) != HT_OK) {
        ht_file_destroy(file);
        return NULL;
    }
    file->machine = machine == HT_MACHINE_AUTO ? HT_MACHINE_HT : machine;
    return file;
}

ht_file *ht_record_finish(ht_machine machine, ht_buffer *bytes)
{
    ht_file *file = bytes->failed ? NULL : ht_record_read(machine, ht_buffer_bytes(bytes));
    ht_buffer_free(bytes);
    return file;
}
