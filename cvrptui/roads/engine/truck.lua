-- OSRM's car, with the size and weight that the EU allows a rigid truck with two axles (Directive 96/53/EC).

local car = require('car')

local function setup_truck()
  local profile = car.setup()
  profile.vehicle_height = 4.0
  profile.vehicle_width = 2.55
  profile.vehicle_length = 12.0
  profile.vehicle_weight = 18000
  profile.vehicle_max_speed = 80
  -- "hgv" is OpenStreetMap's key for heavy goods vehicles. It overrides the keys for cars.
  table.insert(profile.access_tags_hierarchy, 1, 'hgv')
  table.insert(profile.restrictions, 1, 'hgv')
  return profile
end

return {
  setup = setup_truck,
  process_way = car.process_way,
  process_node = car.process_node,
  process_turn = car.process_turn
}
