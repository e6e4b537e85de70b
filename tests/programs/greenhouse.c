/* A day in a greenhouse: sensors are read each hour, and vents, heater and water follow them. */
#include <assert.h>

#define HOURS 24
#define BEDS 6

int read_sensor(void);

int vent = 0;
int heater = 0;
int water_used = 0;
int moisture[BEDS];

int bounded(int value, int low, int high) {
    if (value < low)
        return low;
    if (value > high)
        return high;
    return value;
}

int distance(int a, int b) {
    if (a > b)
        return a - b;
    return b - a;
}

int halvings(int n) {
    if (n <= 1)
        return 0;
    return 1 + halvings(n / 2);
}

int target_at(int hour) {
    int target = 16;
    if (hour >= 6 && hour < 20)
        target = 24;
    return target;
}

void steer(int temperature, int target) {
    int gap = distance(temperature, target);
    if (gap <= 1) {
        vent = 0;
        heater = 0;
    } else if (temperature > target) {
        vent = bounded(gap * 10, 0, 100);
        heater = 0;
    } else {
        vent = 0;
        heater = bounded(gap, 1, 3);
    }
}

int water(int bed) {
    int litres = 0;
    int level = bounded(moisture[bed], 0, 99);
    while (level < 40) {
        level += 8;
        litres++;
    }
    moisture[bed] = level;
    return litres;
}

int main(void) {
    int coldest = 60;
    int warmest = -20;
    int heated = 0;
    int hour;
    int bed;

    for (bed = 0; bed < BEDS; bed++)
        moisture[bed] = 50;

    for (hour = 0; hour < HOURS; hour++) {
        int temperature = bounded(read_sensor(), -20, 60);
        int target = target_at(hour);
        if (temperature < coldest)
            coldest = temperature;
        if (temperature > warmest)
            warmest = temperature;
        steer(temperature, target);
        if (heater > 0)
            heated++;
        switch (hour) {
        case 5:
        case 19:
            for (bed = 0; bed < BEDS; bed++)
                water_used += water(bed);
            break;
        default:
            break;
        }
    }

    int swing = distance(warmest, coldest);
    int shifts = bounded(heated, 1, HOURS);
    int per_shift = water_used / shifts;
    int bits = halvings(64);
    assert(hour == HOURS);
    return swing + per_shift + bits;
}
