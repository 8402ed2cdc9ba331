-- Whether a new input of this many bytes would fit.
return has_room(tonumber(ARGV[1])) and 1 or 0
