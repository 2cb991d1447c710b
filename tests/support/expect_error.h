#pragma once

#include "model/error.h"

#include <gtest/gtest.h>

namespace dm::test {

/// For EXPECT_TRUE: the action throws a dm::Error whose message holds `words`.
template <class Action>
testing::AssertionResult fails_with(Action&& action, std::string_view words)
{
    try {
        action();
    } catch (const Error& error) {
        if (std::string_view(error.what()).find(words) != std::string_view::npos)
            return testing::AssertionSuccess();
        return testing::AssertionFailure() << "the message is: " << error.what();
    }
    return testing::AssertionFailure() << "nothing was thrown";
}

} // namespace dm::test
