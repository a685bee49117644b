#include "formats/machine.h"

#include "formats/names.h"

#define LEVEL2(signal) signal, HT_RECORDS_LEVEL2, HT_DIALECT_LEVEL2

static const ht_machine_info MACHINES[] = {
    [HT_MACHINE_HT] = {"ht", "HT-1080Z", LEVEL2(HT_SIGNAL_500), 1774080, 0x00, 255, 0xA5, 0x42E9},
    [HT_MACHINE_MODEL1] = {"model1", "TRS-80 Model I", LEVEL2(HT_SIGNAL_500), 1774080, 0x00, 255,
                           0xA5, 0x42E9},
    [HT_MACHINE_MODEL3] = {"model3", "TRS-80 Model III", LEVEL2(HT_SIGNAL_500), 2027520, 0x00, 83,
                           0xA5, 0x43E9},
    [HT_MACHINE_MODEL3_1500] = {"model3-1500", "TRS-80 Model III at 1500 baud",
                                LEVEL2(HT_SIGNAL_1500), 2027520, 0x55, 256, 0x7F, 0x43E9},
    [HT_MACHINE_LEVEL1] = {"level1", "TRS-80 Level I", HT_SIGNAL_250, HT_RECORDS_LEVEL1,
                           HT_DIALECT_LEVEL1, 1774080, 0x00, 128, 0xA5, 0x4200},
    [HT_MACHINE_CGENIE] = {"cgenie", "Colour Genie", HT_SIGNAL_CGENIE, HT_RECORDS_CGENIE,
                           HT_DIALECT_CGENIE, 2216809, 0xAA, 255, 0x66, 0x5801},
    [HT_MACHINE_PRIMO] = {"primo", "PRIMO", HT_SIGNAL_PRIMO, HT_RECORDS_PRIMO, HT_DIALECT_PRIMO,
                          2500000, 0xAA, 512, 0xD3, 0x43EA},
};

static bool is_listed(ht_machine machine)
{
    return machine != HT_MACHINE_AUTO && (size_t)machine < HT_COUNT(MACHINES);
}

const ht_machine_info *ht_machine_get(ht_machine machine)
{
    return &MACHINES[is_listed(machine) ? machine : HT_MACHINE_HT];
}

const char *ht_machine_title(ht_machine machine)
{
    return ht_machine_get(machine)->title;
}

const char *ht_machine_name(ht_machine machine)
{
    if (machine == HT_MACHINE_AUTO)
        return "auto";
    return is_listed(machine) ? MACHINES[machine].name : NULL;
}

static const char *name_at(int index)
{
    return ht_machine_name((ht_machine)index);
}

ht_result ht_machine_find(const char *name, ht_machine *machine, ht_error *error)
{
    int index = ht_name_find(name, name_at, "machine", error);
    if (index < 0)
        return HT_ERROR_ARGUMENT;
    *machine = (ht_machine)index;
    return HT_OK;
}
